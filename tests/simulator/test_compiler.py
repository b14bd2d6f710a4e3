"""The cache of compiled code is never stale and never required."""

import errno
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import repair_gym
from repair_gym.jit import cache

OUTER = """
import numbers_of_ours
from leaf import Pair, part
from repair_gym.jit.decorators import compiled

@compiled
def answer(pair):
    return part() + numbers_of_ours.HUNDREDS + pair.first

if __name__ == "__main__":
    print(answer(Pair(first=1000, second=2000)))
"""
LEAF = """
from typing import NamedTuple
from numbers_of_ours import TENS
from repair_gym.jit.decorators import inner

Pair = NamedTuple("Pair", [("first", int), ("second", int)])

@inner
def part():
    return 1 + TENS[0]
"""
NUMBERS = "import numpy; TENS = numpy.array([10]); HUNDREDS = 100"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, text in {"outer": OUTER, "leaf": LEAF, "numbers_of_ours": NUMBERS}.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path


def run():
    """Import the three modules anew. Return the answer, and whether it came from the cache."""
    try:
        names = runpy.run_path("outer.py")
        answer = names["answer"](names["Pair"](first=1000, second=2000))
        return answer, bool(names["answer"].stats.cache_hits)
    finally:
        del sys.modules["leaf"], sys.modules["numbers_of_ours"]


def run_apart():
    arguments = [sys.executable, "-B", "outer.py"]
    result = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert result.stdout.strip() == "1111"
    return result.stderr


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_another_process_uses_the_cache(folder):
    assert "compiling" in run_apart()
    assert run_apart() == ""


@pytest.mark.parametrize(
    ("module", "old", "new", "answer"),
    [
        ("leaf", "return 1", "return 2", 1112),
        ("numbers_of_ours", "[10]", "[20]", 1121),
        ("numbers_of_ours", "100", "200", 1211),
        ("leaf", '("first", int), ("second", int)', '("second", int), ("first", int)', 1111),
    ],
    ids=["a function", "an imported array", "a module's constant", "an argument's fields"],
)
def test_a_change_in_another_module_compiles_anew(folder, module, old, new, answer):
    assert [run(), run()] == [(1111, False), (1111, True)]
    edit(folder / f"{module}.py", old, new)
    assert run() == (answer, False)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("jit/references.py", "invariant.load", "nontemporal"),
        ("__init__.py", '__version__ = "', '__version__ = "1'),
    ],
    ids=["the code that we generate", "our version"],
)
def test_a_change_in_the_package_itself_compiles_anew(folder, file, old, new):
    package = Path(repair_gym.__file__).parent
    shutil.copytree(package, "repair_gym", ignore=shutil.ignore_patterns("*.gz"))
    assert "compiling" in run_apart()
    assert run_apart() == ""
    edit(folder / "repair_gym" / file, old, new)
    assert "compiling" in run_apart()


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: b"",
        lambda stored: stored[: len(stored) // 2],
        lambda stored: stored[:500] + bytes([stored[500] ^ 1]) + stored[501:],
    ],
    ids=["empty", "cut short", "one bit"],
)
def test_a_damaged_file_is_replaced(folder, damage):
    run()
    (file,) = (folder / "cache").iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [run(), run()] == [(1111, False), (1111, True)]


def test_code_runs_when_no_cache_can_be_written(folder):
    (folder / "cache").touch()
    assert "NUMBA_CACHE_DIR" in run_apart()


def test_code_runs_on_a_full_disk_and_leaves_no_file(folder, monkeypatch, capsys):
    def refuse(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "replace", refuse)
    cache._say_once.cache_clear()
    assert run() == (1111, False)
    assert "NUMBA_CACHE_DIR" in capsys.readouterr().err
    assert list((folder / "cache").iterdir()) == []


def run_program(text, **environment):
    arguments = [sys.executable, "-B", "-c", text]
    return subprocess.run(
        arguments, capture_output=True, text=True, env=os.environ | environment, check=False
    )


def test_calling_an_inner_function_from_python_is_refused(folder):
    run()
    with pytest.raises(TypeError, match="Only compiled code can call part"):
        runpy.run_path("leaf.py")["part"]()
    del sys.modules["numbers_of_ours"]


def test_without_the_compiler_a_scenario_loads_and_a_command_says_why_it_cannot_run():
    program = """
import sys, repair_gym, repair_gym.cli
print(repair_gym.load_scenario("toy").name)
sys.argv[1:] = ["evaluate", "toy", "--agent=fifo", "--jobs=1"]
repair_gym.cli.main()
"""
    result = run_program(program, NUMBA_DISABLE_JIT="1")
    assert (result.returncode, result.stdout) == (2, "toy\n")
    assert "NUMBA_DISABLE_JIT is set" in result.stderr


UNTESTED_NUMBA = """
import sys, numba
numba.__version__ = "0.99.0"
sys.modules["repair_gym.jit.pipeline"] = None  # So that importing it fails.
"""


def test_an_untested_numba_compiles_the_same_shop_with_its_own_pipeline():
    program = "import repair_gym; print(repair_gym.paper_static(10, 3, 3, seed=1).fingerprint())"
    fingerprint = repair_gym.paper_static(10, 3, 3, seed=1).fingerprint()
    assert run_program(UNTESTED_NUMBA + program).stdout.strip() == fingerprint


def test_an_untested_numba_may_lack_the_private_options_and_the_cache(folder):
    program = """
from numba.core import cpu
del cpu.CPUTargetOptions.__mro__[1]._nrt
sys.modules["repair_gym.jit.cache"] = None
import outer
print(outer.answer(outer.Pair(1000, 2000)), "_nrt" in outer.answer.targetoptions)
"""
    assert run_program(UNTESTED_NUMBA + program).stdout.strip() == "1111 False"
