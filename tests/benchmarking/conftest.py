import pytest

from repair_gym.benchmarking import stored
from repair_gym.benchmarking.protocol import PROTOCOL

SHIPPED = stored.FOLDER


@pytest.fixture(scope="session")
def two_agents():
    return {
        suite: [stored.load(suite, SHIPPED)[agent] for agent in ("fifo", "lowest-failure-rate")]
        for suite in PROTOCOL
    }


@pytest.fixture
def store(two_agents, tmp_path, monkeypatch):
    """A small store, in which lowest-failure-rate stands in for search and so scores exactly 1."""
    folder = tmp_path / "store"
    for fifo, better in two_agents.values():
        for entry in (fifo, better, better.model_copy(update={"agent": "search"})):
            stored.save(entry, folder)
    monkeypatch.setattr(stored, "FOLDER", folder)
    return folder
