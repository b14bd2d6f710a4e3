"""Every example runs, and so do the README and the docs, which must print what they show."""

import re
import runpy
import subprocess
import sys

import pages
import pytest
from pettingzoo.test import api_test
from shops import ROOT

# Each example's arguments for a short run, and what it must print.
EXAMPLES = {
    "clone_lbbd.py": (["1", "1", "1"], r"labels.*lbbd:P31 +0\.\d+.*clone +0\.\d+"),
    "graph_attention.py": (["4096", "1"], r"lbbd:P31 +0\.\d+.*attention +0\.\d+"),
    "maskable_ppo.py": (["1024"], r"Mean coverage: 0\.\d+.*mine +0\.\d+"),
    "masked_dqn.py": (["10000", "1"], r"lbbd:P31 +0\.\d+.*dqn +0\.\d+"),
    "offline_dataset.py": (["2"], r"2 episodes.*actions \(\d+, 10, 4\), coverage 0\.\d+"),
    "own_rule.py": ([], r"lbbd:P31 +0\.\d+.*CheapAndReliable +0\.\d+"),
    "pettingzoo_trades.py": (["8", "1"], r"lbbd:P31 +0\.\d+.*trades +0\.\d+"),
    "solve_and_draw.py": ([], r"optimal: \d flights.*A5 engine"),
    "torch_loop.py": (["100000", "1"], r"steps: coverage 0\.\d+.*torch +0\.\d+"),
    "tree_search.py": (["5"], r"index +0\.\d+.*tree +0\.\d+"),
}
# An example that needs one of these libraries is run in tests/frameworks.
FRAMEWORKS = re.compile(r"^(import|from) (skrl|tensordict|tianshou|torchrl)\b", re.MULTILINE)
SCRIPTS = sorted(
    path.name
    for path in (ROOT / "examples").glob("*.py")
    if not FRAMEWORKS.search(path.read_text(encoding="utf-8"))
)
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
    if pages.steps_of(page.read_text(encoding="utf-8"))
]


def run(folder, *arguments):
    result = subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, encoding="utf-8", check=False
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize("name", SCRIPTS)
def test_an_example_runs(name, tmp_path):
    arguments, expected = EXAMPLES[name]
    assert re.search(expected, run(tmp_path, ROOT / "examples" / name, *arguments), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs_and_prints_what_it_shows(page, tmp_path):
    reader = pages.follow(page.read_text(encoding="utf-8"), tmp_path)
    for step, printed in reader.outputs:
        assert pages.agrees(step, printed), f"{page.name} shows\n{step.body}but got\n{printed}"
    if page.name == "tutorial-researcher.md":
        check_the_tutorials_conclusions(reader.variables["results"].summary.set_index("agent"))


def check_the_tutorials_conclusions(summary):
    """The page's figures may vary a little, but what its text concludes from them must hold."""
    assert summary.difference_low["rule"] > 0
    assert summary.difference["trained"] > 0
    assert summary.coverage.idxmax() == "search"


@pytest.mark.parametrize(
    ("marker", "printed", "agrees"),
    [
        ("output", "A1 flew 0.50", True),
        ("output", "A1 flew 0.51", False),
        ("output within=0.02", "A1  flew 0.51", True),
        ("output within=0.02", "A1 flew 0.53", False),
        ("output within=0.02", "A1 flew -0.50", False),
        ("output within=0.02", "A1 lost 0.50", False),
        ("output within=2", "A2 flew 0.50", False),
    ],
)
def test_only_decimals_may_differ_from_a_page_and_only_where_it_says(marker, printed, agrees):
    (step,) = pages.steps_of(f"<!-- {marker} -->\n\n```text\nA1 flew 0.50\n```\n")
    assert pages.agrees(step, printed + "\n") == agrees


@pytest.mark.parametrize("text", ["<!-- output -->\n\nWords.\n", "<!-- run -->\n\n| a |\n"])
def test_a_marker_without_its_block_is_refused(text):
    with pytest.raises(ValueError, match="must be followed by"):
        pages.steps_of(text)


@pytest.mark.parametrize(
    "page", sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]), ids=lambda page: page.name
)
def test_a_pages_links_lead_to_files(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.filterwarnings("ignore::UserWarning:pettingzoo")
def test_the_trades_keep_to_pettingzoos_interface():
    api_test(runpy.run_path(ROOT / "examples" / "pettingzoo_trades.py")["Trades"](aircraft=10))
