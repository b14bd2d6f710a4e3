"""A seed gives the episode that it gave in every release."""

import json
from importlib.metadata import version
from pathlib import Path

import pytest
from release import digests

from repair_gym.baselines.benders import lbbd
from repair_gym.registry import revision_of

STORED = {
    f"{path.parent.name} {section} {case}": (path.parent, section, case)
    for path in sorted(Path(__file__).parent.glob("*/expected.json"))
    for section, cases in json.loads(path.read_text(encoding="utf-8")).items()
    if section in digests.SECTIONS
    for case in cases
}


@pytest.mark.parametrize(
    ("release", "section", "case"), STORED.values(), ids=list(STORED), scope="session"
)
def test_the_episodes_are_the_same(release, section, case, expected, monkeypatch):
    monkeypatch.chdir(release)
    if case.startswith("lbbd"):
        if version("ortools") != expected["versions"]["ortools"]:
            pytest.skip("Another version of OR-Tools may choose another of several optimal plans.")
        if release.name == "0.1.0":
            # Its own master has since chosen other optimal plans, which its revision says. The one
            # that was released still serves long horizons, and must still give these episodes.
            monkeypatch.setattr(lbbd, "list_patterns", lambda *_: None)
    is_method = case.startswith(("lbbd", "dispatch"))
    if release.name == "0.2.0" and section == "working agents" and is_method:
        assert revision_of(case) > expected["revisions"][case.partition(":")[0]]
        pytest.skip("As released, it took a running repair to need its whole duration again.")
    found = digests.SECTIONS[section][1](case)
    assert digests.differences(found, expected[section][case]) == {}


def test_the_suites_and_generators_give_the_same_shops(expected):
    assert digests.differences(digests.scenario_digest(), expected["suites"]) == {}


@pytest.mark.parametrize("changed", [[0.25, 0.5], [0.5, 0.2501], [0.5, 0.25, 0.0], [1, 0]])
def test_a_digest_notices_another_order_value_length_or_type(changed):
    assert digests.differences({"x": digests.digest(changed)}, {"x": digests.digest([0.5, 0.25])})
