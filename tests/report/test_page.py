import base64
import shlex
import xml.etree.ElementTree as ET
from html.parser import HTMLParser

import pytest

from repair_gym.evaluation.report import render_report
from repair_gym.evaluation.report.page import reproducing_command

pytestmark = pytest.mark.filterwarnings("error")
HOSTILE = ["<script>alert(1)</script>", r"$\frac{$", "_hidden", 'it\'s "x" & $(y)', "W" * 200]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)
        prefix = "data:image/svg+xml;base64,"
        pictures = [link.removeprefix(prefix) for link in self.links if link.startswith(prefix)]
        self.figures = [set(ET.fromstring(base64.b64decode(p)).itertext()) for p in pictures]

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def hostile(results_of):
    return results_of(
        {
            name: {"<img src=x>": [[0.1 * place, 0.1 * place]] * 3, "-y": [[0.1 * place]] * 3}
            for place, name in enumerate(HOSTILE)
        },
        first_waves=2,
    )


@pytest.fixture(scope="module")
def page(hostile):
    return Page(render_report(hostile))


def test_the_page_needs_nothing_but_itself(page):
    assert len(page.figures) == 8
    assert all(link.startswith("data:") for link in page.links)
    assert "script" not in page.tags
    assert "url(" not in page.text


def test_names_stay_text_in_the_page_and_in_every_figure(page):
    assert all(name in page.text for name in [*HOSTILE, "<img src=x>"])
    assert all(figure >= set(HOSTILE[1:4]) for figure in page.figures)


def test_the_ranking_has_the_best_first_with_its_interval_and_difference(page):
    row = page.text.partition("Fallbacks")[2].split()
    # Six episodes tie, so each end is ln(40) / 7 of the way to the limit of its figure.
    assert " ".join(row[:4]) == f"1{'W' * 200}0.400 [0.189, 0.716]+0.400 [-0.338,"
    assert "unfinished" not in page.text
    assert "nan" not in page.text


def test_the_command_gives_the_shell_each_name_as_one_word(hostile, page):
    command = reproducing_command(hostile.request, windows=False)
    assert shlex.split(command) == [
        *("repair-gym", "evaluate", "<img src=x>", "./-y"),
        *(word for name in HOSTILE for word in ("--agent", name)),
        *("--episodes", "3", "--seed", "0", "--first-waves", "2"),
    ]
    assert "--agent 'it''s \"x\" & $(y)'" in reproducing_command(hostile.request, windows=True)
    assert reproducing_command(hostile.request) in page.text


def test_one_episode_of_one_agent_in_an_unfinished_run_still_gives_a_report(results_of):
    results = results_of({"a": {"x": [[0]]}}, episodes=4, agents=["a", "late"], sources=None)
    page = Page(render_report(results))
    text = " ".join(page.text.split())
    assert (
        "unfinished. The report holds 1 of 4 episodes for each agent, and none yet for late" in text
    )
    assert "too few episodes for intervals" in text
    assert "repair_gym.evaluate(scenarios, ['a', 'late'], episodes=4, seed=0)" in text
    assert len(page.figures) == 6
