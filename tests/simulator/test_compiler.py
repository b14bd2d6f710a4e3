import os
import subprocess
import sys

PROGRAM = "import outer; print(outer.answer())"
OUTER = """
from repair_gym.simulator.compiler import compiled
from leaf import part

@compiled
def answer():
    return part()
"""
LEAF = """
from repair_gym.simulator.compiler import inner

@inner
def part():
    return {}
"""


def run(folder, value, cache):
    if not (folder / "outer.py").exists():  # Older numbas take a newer file for a changed one.
        (folder / "outer.py").write_text(OUTER)
    (folder / "leaf.py").write_text(LEAF.format(value))
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    arguments = [sys.executable, "-B", "-c", PROGRAM]
    return subprocess.run(
        arguments, cwd=folder, env=env, capture_output=True, text=True, check=True
    )


def test_the_cache_is_used_and_sees_a_change_in_another_file(tmp_path):
    cold, warm, changed = (run(tmp_path, value, tmp_path / "cache") for value in (1, 1, 2))
    assert [result.stdout.strip() for result in (cold, warm, changed)] == ["1", "1", "2"]
    assert "compiling" in cold.stderr
    assert "compiling" not in warm.stderr


def test_code_runs_when_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    result = run(tmp_path, 3, tmp_path / "file" / "cache")
    assert result.stdout.strip() == "3"
    assert "NUMBA_CACHE_DIR" in result.stderr
