"""`repair-gym compile` leaves nothing for later commands to compile."""

import os
import re
import subprocess
import sys

PROGRAM = """
import gc, sys
from release.interface import command
from repair_gym.jit.cache import Cache
from repair_gym.registry import AGENTS

names = [name for name, entry in AGENTS.items() if not entry.is_method]
EVERY_AGENT = " ".join(f"--agent={name}" for name in names if name not in ("optimal", "rollout"))
command("compile", "--jobs=1")
load = Cache.load_overload
Cache.load_overload = lambda self, *given: print(self._dispatcher, file=sys.__stdout__) or load(
    self, *given
)
for line in (
    "plan hangar --tolerance 0.2 --jobs 1",
    "plan flight-line --tolerance 0.2 --jobs 1",
    "solve paper-static-20-3-3-1",
    "evaluate paper-dynamic-10-1 shifts-1 --agent ppo --agent search --episodes 1 --jobs 1",
    "evaluate packages-1 parts-1 ordered-1 --agent dispatch --episodes 1 --jobs 1",
    "solve packages-1 parts-1 ordered-1 --method dispatch",
    "evaluate toy flight-line hangar --episodes 1 --jobs 1 " + EVERY_AGENT,
    "benchmark --version 2 --seed 1 --shops 1 --suite packages --jobs 1",
):
    command(*line.split())
for cache in [each for each in gc.get_objects() if type(each) is Cache]:
    if not cache._dispatcher.overloads:
        print("Never compiled:", cache._dispatcher)
"""


def run(*arguments, **environment):
    environment |= {"PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=os.environ | environment
    )


def test_later_commands_need_no_other_compiled_code():
    result = run("-c", PROGRAM)
    assert (result.returncode, result.stdout) == (0, ""), result.stderr


def test_several_processes_share_the_work():
    result = run("-m", "repair_gym", "compile", "--jobs=2")
    assert result.returncode == 0, result.stderr
    done, total = re.findall(r"Compiling.* (\d+)/(\d+)", result.stderr)[-1]
    assert int(done) == int(total) > 2


def test_a_folder_that_cannot_be_written_is_refused(tmp_path):
    (tmp_path / "file").touch()
    result = run("-m", "repair_gym", "compile", NUMBA_CACHE_DIR=str(tmp_path / "file" / "cache"))
    assert result.returncode == 2
    assert "Set NUMBA_CACHE_DIR" in result.stderr


def test_a_full_disk_is_an_error(tmp_path):
    program = """
import errno, os, sys
from repair_gym.cli import main

def refuse(*_, **__):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

os.replace = refuse
sys.argv[1:] = ["compile", "--jobs=1"]
main()
"""
    result = run("-c", program, NUMBA_CACHE_DIR=str(tmp_path))
    assert result.returncode == 2
    assert "No space left on device" in result.stderr
    assert "The compiled code is in" not in result.stderr
