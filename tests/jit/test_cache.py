"""The cache of compiled code is never stale and never required."""

import errno
import importlib
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import repair_gym
from repair_gym.jit import carried
from repair_gym.terminal import say_once

OUTER = """
import numbers_of_ours
from leaf import Pair, part
from repair_gym.jit import compiled

@compiled
def answer(pair):
    return part() + numbers_of_ours.HUNDREDS + pair.first

if __name__ == "__main__":
    print(answer(Pair(first=1000, second=2000)))
"""
LEAF = """
from typing import NamedTuple
from numbers_of_ours import TENS
from repair_gym.jit import inner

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
        outer = importlib.import_module("outer")
        answer = outer.answer(outer.Pair(first=1000, second=2000))
        return answer, bool(outer.answer.stats.cache_hits)
    finally:
        del sys.modules["outer"], sys.modules["leaf"], sys.modules["numbers_of_ours"]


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
    say_once.cache_clear()
    assert run() == (1111, False)
    assert "NUMBA_CACHE_DIR" in capsys.readouterr().err
    assert list((folder / "cache").iterdir()) == []


def test_calling_an_inner_function_from_python_is_refused(folder):
    run()
    with pytest.raises(TypeError, match="Only compiled code can call part"):
        runpy.run_path("leaf.py")["part"]()
    del sys.modules["numbers_of_ours"]


def test_an_untested_numba_may_lack_the_private_options_and_the_cache(folder):
    program = """
import sys, numba
from numba.core import cpu
numba.__version__ = "0.99.0"
del cpu.CPUTargetOptions.__mro__[1]._nrt
sys.modules["repair_gym.jit.pipeline"] = sys.modules["repair_gym.jit.cache"] = None
import outer
print(outer.answer(outer.Pair(1000, 2000)), "_nrt" in outer.answer.targetoptions)
"""
    result = subprocess.run([sys.executable, "-B", "-c", program], capture_output=True, text=True)
    assert result.stdout.strip() == "1111 False"
    assert "every run compiles" in result.stderr


@pytest.fixture
def carried_code(folder, monkeypatch):
    """Code that was compiled for a wheel, where an installed wheel would have it."""
    monkeypatch.setattr(carried, "FOLDER", folder / "carried")
    carried.FOLDER.mkdir()
    variables = os.environ | carried.begin_folder(carried.FOLDER)
    program = "import outer; outer.answer(outer.Pair(1, 2))"
    subprocess.run([sys.executable, "-B", "-c", program], env=variables, check=True)
    carried.usable_target.cache_clear()
    yield
    carried.usable_target.cache_clear()


def test_a_wheels_code_is_used_and_nothing_is_written(folder, carried_code):
    if carried.usable_target() is None:
        pytest.skip("This processor cannot run what wheels carry.")
    assert run() == (1111, True)
    assert not (folder / "cache").exists()


def test_a_function_that_differs_from_the_wheels_is_compiled(folder, carried_code):
    edit(folder / "leaf.py", "return 1", "return 2")
    assert run() == (1112, False)


def test_a_wheels_code_is_left_alone_on_a_processor_that_lacks_a_feature(carried_code, monkeypatch):
    needs_more = dict.fromkeys(carried._NEEDED_FEATURES, ("no such instruction",))
    monkeypatch.setattr(carried, "_NEEDED_FEATURES", needs_more)
    assert run() == (1111, False)
