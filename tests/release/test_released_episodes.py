"""A seed gives the episode that it gave in every release."""

from importlib.metadata import version

import pytest
from release import digests

from repair_gym.baselines.benders import lbbd
from repair_gym.registry import revision_of


@pytest.fixture(autouse=True)
def in_the_release(release, monkeypatch):
    monkeypatch.chdir(release)


@pytest.mark.parametrize("case", digests.CASES)
def test_random_actions_give_the_same_episodes(case, expected):
    if case not in expected["environments"]:
        pytest.skip("This case is newer than the release.")
    found = digests.environment_digest(*digests.CASES[case])
    assert digests.differences(found, expected["environments"][case]) == {}


@pytest.mark.parametrize("agent", digests.AGENTS)
def test_an_agent_plays_the_same_episodes(agent, release, expected, monkeypatch):
    if agent not in expected["agents"]:
        pytest.skip("This agent is newer than the release.")
    if agent.startswith("lbbd") and version("ortools") != expected["versions"]["ortools"]:
        pytest.skip("Another version of OR-Tools may choose another of several optimal plans.")
    if agent.startswith("lbbd") and release.name == "0.1.0":
        # Its own master has since chosen other optimal plans, which its revision says. The master
        # that was released still serves long horizons, and must still give these episodes.
        assert revision_of(agent) == 1
        monkeypatch.setattr(lbbd, "list_patterns", lambda *_: None)
    assert digests.differences(digests.agent_digest(agent), expected["agents"][agent]) == {}


def test_the_suites_and_generators_give_the_same_shops(expected):
    assert digests.differences(digests.scenario_digest(), expected["suites"]) == {}


@pytest.mark.parametrize("changed", [[0.25, 0.5], [0.5, 0.2501], [0.5, 0.25, 0.0], [1, 0]])
def test_a_digest_notices_another_order_value_length_or_type(changed):
    assert digests.differences({"x": digests.digest(changed)}, {"x": digests.digest([0.5, 0.25])})
