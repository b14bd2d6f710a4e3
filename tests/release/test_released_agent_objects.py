"""An agent object of a release keeps its place in a results folder, and its pickle still plays."""

import json

import pytest
from release import agent_objects


@pytest.fixture
def stored(in_a_copy):
    if not agent_objects.IDENTITIES.exists():
        pytest.skip("This sample is newer than the release.")
    return json.loads(agent_objects.IDENTITIES.read_text(encoding="utf-8"))


def test_each_agent_keeps_its_identity(stored):
    if stored["made with"] != agent_objects.made_with():
        pytest.skip("Other versions of Python or of the libraries give other identities.")
    found = agent_objects.identities(agent_objects.build())
    assert [name for name, old in stored["identities"].items() if old not in found[name]] == []


def test_each_pickled_agent_plays_as_it_did(stored):
    played = {name: agent_objects.coverage(agent) for name, agent in agent_objects.load().items()}
    assert played == stored["coverage"]
