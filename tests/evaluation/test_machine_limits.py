"""Runs on machines that lack something: a module, open files, or locks."""

import errno
import importlib.util
import os
import subprocess
import sys

import pytest

from repair_gym import InputError, evaluate
from repair_gym.folders import locked_folder, replace_files

posix_only = pytest.mark.skipif(os.name != "posix", reason="These limits are those of POSIX.")


def test_a_module_that_a_worker_cannot_import_is_named(users_folder, monkeypatch):
    spec = importlib.util.spec_from_file_location("far_away", users_folder / "crew" / "mine.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.setitem(sys.modules, "far_away", module)
    with pytest.raises(InputError, match=r"agent 'Mine'.*No module named 'far_away'"):
        evaluate("toy", module.Mine(), episodes=2, jobs=2, progress=False)


@posix_only
@pytest.mark.parametrize("limit", [40, 50])
def test_few_open_files_mean_fewer_processes(limit):
    program = f"""
import resource
from repair_gym.runs import Task, run_tasks
resource.setrlimit(resource.RLIMIT_NOFILE, ({limit}, {limit}))
print(len(run_tasks([Task(dict(number=number), dict) for number in range(9)], jobs=6)))
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stdout == "9\n", result.stderr
    assert "ulimit -n" in result.stderr


@posix_only
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_without_locks_a_run_warns_and_leaves_no_marker(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", refuse)
    with pytest.warns(UserWarning, match="has no locks"), locked_folder(tmp_path):
        assert list(tmp_path.iterdir()) == []


def test_if_one_file_cannot_be_written_none_is_replaced(tmp_path):
    (kept := tmp_path / "kept").write_text("old")
    with pytest.raises(InputError, match="Cannot be written"):
        replace_files({kept: b"new", kept / "below a file": b"new"})
    assert list(tmp_path.iterdir()) == [kept]
    assert kept.read_text() == "old"
