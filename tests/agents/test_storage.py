import json
import pickle
import shutil
from pathlib import Path

import gymnasium
import numpy as np
import pytest

from repair_gym import InputError, make_agent
from repair_gym.agents.network.storage import SHIPPED


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(SHIPPED / "imitation", tmp_path / "agent"))


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def rewrite(folder, change):
    with np.load(folder / "weights.npz") as arrays:
        weights = dict(arrays)
    np.savez(
        folder / "weights.npz",
        **weights | {"actor.row.weight": change(weights["actor.row.weight"])},
    )


def test_a_copied_folder_acts_like_its_source(folder):
    observation, _ = gymnasium.make("RepairShop-v0").reset(seed=0)
    assert np.array_equal(
        make_agent(folder).act(observation), make_agent("imitation").act(observation)
    )


@pytest.mark.parametrize("is_whole_file", [False, True])
def test_loading_never_unpickles(folder, is_whole_file):
    trap = Trap(folder / "sprung")
    if is_whole_file:
        (folder / "weights.npz").write_bytes(pickle.dumps(trap))
    else:
        rewrite(folder, lambda _: np.array([trap]))
    with pytest.raises(InputError, match="plain arrays"):
        make_agent(folder)
    assert not trap.path.exists()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda f: (f / "agent.json").unlink(), "has no agent.json"),
        (lambda f: (f / "agent.json").write_text("{"), "agent.json"),
        (lambda f: (f / "agent.json").write_text(json.dumps({"format": 3, "layers": 3})), "newer"),
        (lambda f: (f / "weights.npz").unlink(), "weights.npz is missing"),
        (
            lambda f: (f / "weights.npz").write_bytes((f / "weights.npz").read_bytes()[:900]),
            "damaged",
        ),
        (lambda f: rewrite(f, lambda array: array[1:]), "does not fit"),
        (lambda f: rewrite(f, lambda array: array * np.nan), "NaN"),
    ],
)
def test_a_damaged_or_newer_folder_gets_a_clear_error(folder, damage, cause):
    damage(folder)
    with pytest.raises(InputError, match=cause):
        make_agent(str(folder))
