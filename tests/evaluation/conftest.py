import sys

import pytest

USERS_AGENTS = '''
import os
import signal
from pathlib import Path

import numpy as np


class Mine:
    def reset(self, seed=None):
        self.generator = np.random.default_rng(seed)

    def act(self, observation):
        return -self.generator.random(observation["duration"].shape)


class Moody(Mine):
    """Misbehaves on the larger shop, in the way that a file names."""

    def act(self, observation):
        trouble = Path(os.environ.get("TROUBLE", "trouble"))
        if trouble.exists() and observation["aircraft_mask"].sum() > 6:
            match trouble.read_text():
                case "raise":
                    raise KeyError("no such hangar")
                case "die":
                    os._exit(1)
                case "interrupt":
                    signal.raise_signal(signal.SIGINT)
                case "nonsense":
                    return "everything"
        return super().act(observation)
'''


@pytest.fixture
def users_folder(tmp_path, monkeypatch):
    """A working directory with the user's agents in a package of the user's own."""
    (tmp_path / "crew").mkdir()
    (tmp_path / "crew" / "__init__.py").touch()
    (tmp_path / "crew" / "mine.py").write_text(USERS_AGENTS)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield tmp_path
    for name in ("crew", "crew.mine"):
        sys.modules.pop(name, None)
