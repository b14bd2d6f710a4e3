"""Plain Python, and a numba that we have not tested, give the episodes that compiled code gives."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from episode_traces import AGENTS, ENVIRONMENTS, traces

from repair_gym.jit.plain_python import Float32, called_from_python

UNTESTED_NUMBA = """
import sys, numba
numba.__version__ = "0.99.0"
sys.modules["repair_gym.jit.pipeline"] = None  # So that importing it fails.
"""


def run(program, **variables):
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)} | variables
    command = [sys.executable, "-W", "ignore", "-c", program]
    result = subprocess.run(command, capture_output=True, env=variables)
    assert result.returncode == 0, result.stderr.decode()
    return result


def traces_apart(names, preamble="", **variables):
    """Return the traces from another process, and what it said on standard error."""
    program = f"""{preamble}
import pickle, sys, episode_traces
sys.stdout.buffer.write(pickle.dumps(episode_traces.traces({names!r})))
"""
    result = run(program, **variables)
    return pickle.loads(result.stdout), result.stderr.decode()


def assert_same(found, expected):
    """All is equal, but that a 32-bit feature may be rounded the other way in its last bit."""
    assert type(found) is type(expected)
    if isinstance(expected, dict):
        assert found.keys() == expected.keys()
        assert_same(list(found.values()), list(expected.values()))
    elif isinstance(expected, list | tuple):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    elif getattr(expected, "dtype", None) == np.float32:
        np.testing.assert_array_max_ulp(found, expected, maxulp=1)
    else:
        np.testing.assert_array_equal(found, expected, strict=True)


@pytest.mark.parametrize("names", [ENVIRONMENTS, AGENTS], ids=["environments", "agents"])
def test_plain_python_gives_the_same_episodes(names):
    assert_same(traces_apart(names, NUMBA_DISABLE_JIT="1")[0], traces(names))


def test_a_debugger_sees_a_rules_variables_in_plain_python():
    program = """
import sys, gymnasium, repair_gym

def on_call(frame, event, argument):
    if frame.f_code.co_name == "begin_repair":
        print(frame.f_locals["shop"].tasks[frame.f_locals["row"]])

shop = repair_gym.Scenario(
    trades=[{"name": "engine", "capacity": 2}],
    aircraft=[{"name": "A", "type": "jet", "failure_rate": 0}],
    waves=[{"start": 9, "end": 10, "needs": {"jet": 1}}],
    repairs=[{"aircraft": "A", "trade": "engine", "duration": 7, "crew": 2}],
)
env = gymnasium.make("RepairShopDispatch-v0", scenario=shop)
env.reset(seed=0)
sys.settrace(on_call)
env.step(0)
"""
    assert "crew=2, duration=7" in run(program, NUMBA_DISABLE_JIT="1").stdout.decode()


def test_plain_python_computes_as_numba_does():
    @called_from_python
    def use(rows, narrow):
        rows[0].count = -1  # It is cut to the field's eight bits.
        return rows[0].count + 1, narrow[0] * narrow[0], narrow[0] * 0.1, Float32(0.1) * True

    rows, tenth = np.zeros(1, [("count", np.uint8)]), np.float32(0.1)
    found = use(rows, np.array([tenth]))
    assert found == (256, float(tenth * tenth), float(tenth) * 0.1, float(tenth))
    assert rows["count"].tolist() == [255]


def test_an_untested_numba_gives_the_same_episodes_and_the_user_is_told_once():
    names = ("RepairShop-v0", "dispatch:P11")
    found, said = traces_apart(names, UNTESTED_NUMBA)
    assert_same(found, traces(names))
    assert said.count("numba 0.99.0 has not been tested") == 1
