"""Each command writes all its files or none, whichever write or rename fails."""

import errno
import io
import json
import os
import shutil
import subprocess
import sys
import threading
import warnings
from itertools import count
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from repair_gym import InputError, folders, load_scenario, make_agent, save_scenario
from repair_gym.cli import main
from repair_gym.evaluation.report import charts
from repair_gym.fitting import fit
from repair_gym.folders import replace_file, replace_files
from repair_gym.runs import read_run

NO_SPACE = os.strerror(errno.ENOSPC)
PLAN = "plan toy --agent fifo --waves 1 --tolerance 0.2 --jobs 1"
EVALUATE = "evaluate toy --agent fifo --jobs 1 --out run"
BENCHMARK = "benchmark --version 2 --agent random --suite reliable --jobs 1 --out run"
TRAIN = "train tiny.yaml --scenario toy --out run"
TINY_TRAINING = (
    "{environments: 2, rollout_steps: 8, batch_size: 16, epochs: 1, validation_episodes: 2}"
)


class FailingDisk:
    """Counts the writes and renames in a folder, and makes the one with a chosen number fail.

    A failed write leaves half of its bytes, and the disk then stays full.
    """

    def __init__(self, folder, monkeypatch):
        self.fail_at(None)
        real_open, real_replace = Path.open, os.replace

        def open_file(path, mode="r", *arguments, **keywords):
            is_watched = mode[0] != "r" and path.resolve().is_relative_to(folder)
            if is_watched and (self._is_due() or self._is_full):
                self._is_full = True
                return HalfWrittenFile(path, mode.replace("b", ""))
            return real_open(path, mode, *arguments, **keywords)

        def replace(source, target):
            if Path(target).resolve().is_relative_to(folder) and self._is_due():
                raise OSError(errno.ENOSPC, NO_SPACE)
            real_replace(source, target)

        monkeypatch.setattr(Path, "open", open_file)
        monkeypatch.setattr(os, "replace", replace)

    def fail_at(self, step):
        self._failing_step, self._steps = step, 0
        self.has_failed = self._is_full = False

    def _is_due(self):
        is_due = self._steps == self._failing_step
        self._steps += 1
        self.has_failed |= is_due
        return is_due


class HalfWrittenFile(io.FileIO):
    def write(self, content):
        super().write(content[: len(content) // 2])
        raise OSError(errno.ENOSPC, NO_SPACE)


@pytest.fixture
def disk(tmp_path, monkeypatch):
    return FailingDisk(tmp_path.resolve(), monkeypatch)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run a command in this process. Return its exit code and both outputs."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)  # A command may replace it.
    # The commands run many times here, and drawing would take most of that time.
    monkeypatch.setattr(Figure, "savefig", lambda _, file, **how: file.write(b"a picture"))
    monkeypatch.setattr(charts, "_CHARTS", {"ranking": charts._CHARTS["ranking"]})

    def run(line):
        monkeypatch.setattr(sys, "argv", ["repair-gym", *line.split()])
        with warnings.catch_warnings(action="always"), pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def files_in(folder="."):
    """Return the content of each file, hidden ones too, but for locks and TensorBoard's log."""
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    ours = (path for path in paths if path.name != ".lock" and "tensorboard" not in path.parts)
    return {path.as_posix(): path.read_bytes() for path in ours}


def each_failure(cli, disk, line):
    """Run a command with each of its steps failing in turn, and yield after each failure."""
    for step in count():
        disk.fail_at(step)
        code, _, errors = cli(line)
        has_failed = disk.has_failed
        disk.fail_at(None)
        if not has_failed:
            assert code == 0, errors
            assert step >= 2, "Every file takes a write and a rename."
            return
        assert code == 2, errors
        assert f"Cannot be written: {NO_SPACE}" in errors
        assert "Wrote" not in errors
        yield


def check_all_or_none(cli, disk, line):
    """Check a command with no earlier outputs, and then with earlier outputs that differ."""
    before = files_in()
    for _ in each_failure(cli, disk, line):
        assert files_in() == before
    outputs = files_in().keys() - before.keys()
    assert outputs
    for name in outputs:
        Path(name).write_bytes(Path(name).read_bytes() + b"\n")
    earlier = files_in()
    for _ in each_failure(cli, disk, f"{line} --force"):
        assert files_in() == earlier
    now = files_in()
    assert now.keys() == earlier.keys()
    assert all(now[name] != earlier[name] for name in outputs)


@pytest.mark.parametrize(
    "line",
    [
        f"{PLAN} --out plan.json --out board.xlsx --csv orders.txt",
        f"{PLAN} --out board.html --gantt chart.png",
        "solve toy --write-mip toy.lp",
        "replay toy --agent fifo --out episode.json",
        "init shop.yaml",
        "init shop --example toy",
    ],
)
def test_a_command_writes_all_its_files_or_none(cli, disk, line):
    check_all_or_none(cli, disk, line)


def test_generate_writes_the_whole_suite_or_nothing(cli, disk, monkeypatch):
    shops = [load_scenario(f"paper-dynamic-10-{number}") for number in (1, 2, 3)]
    monkeypatch.setattr("repair_gym.suites.load_scenarios", lambda suite: shops)
    check_all_or_none(cli, disk, "generate paper-dynamic --out suite")


def test_fit_writes_all_tables_or_none(cli, disk, monkeypatch):
    shop = load_scenario("toy")
    save_scenario(shop, "shop")
    rows = [f"{plane.name},2027-03-{day:02}" for plane in shop.aircraft for day in (1, 9, 20)]
    Path("log.csv").write_text("\n".join(["aircraft,opened", *rows]))
    fitted = fit("log.csv", "shop", flights_per_day=2)
    monkeypatch.setattr("repair_gym.fitting.fit", lambda *_, **__: fitted)  # Fitting is slow.
    check_all_or_none(cli, disk, "fit log.csv --scenario shop --out fitted")


def test_report_writes_its_pages_and_figures_or_none(cli, disk):
    cli(f"{EVALUATE} --episodes 2")
    Path("run/summary.csv").unlink()
    Path("run/report.html").unlink()
    check_all_or_none(cli, disk, "report run --figures figures")


def test_an_old_table_is_removed_only_together_with_writing_the_new_ones(cli, disk):
    cli("init shop --example toy")
    Path("shop/trades.csv").rename("shop/Trades.tsv")
    before = files_in()
    for _ in each_failure(cli, disk, "init shop --example toy --force"):
        assert files_in() == before
    assert files_in().keys() ^ before.keys() == {"shop/trades.csv", "shop/Trades.tsv"}


def results_in(folder):
    """Return a run's records without their timings."""
    return [
        {key: value for key, value in record.items() if "seconds" not in key}
        for record in read_run(folder)[1]
    ]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (None, f"{EVALUATE} --episodes 2"),
        (f"{EVALUATE} --episodes 2", f"{EVALUATE} --episodes 4"),
        (f"{BENCHMARK} --shops 2", f"{BENCHMARK} --shops 3"),
        (None, "evaluate toy --config paper-static --method dispatch --jobs 1 --out run"),
    ],
)
def test_a_run_keeps_its_records_and_resumes_after_any_failure(cli, disk, first, second):
    Path("run").mkdir()
    if first:
        assert cli(first)[0] == 0
    shutil.copytree("run", "start")
    earlier_results = results_in("run") if first else []

    def reports():
        return {name: data for name, data in files_in("run").items() if ".json" not in name}

    earlier_reports, resumed = reports(), []
    for _ in each_failure(cli, disk, second):
        assert reports() == earlier_reports  # A temporary file would count here too.
        for log in Path("run").glob("*.jsonl"):
            lines = log.read_text().splitlines(keepends=True)
            assert all(line.endswith("\n") and json.loads(line) for line in lines)
            assert all(result in results_in("run") for result in earlier_results)
        assert cli(second)[0] == 0
        resumed.append(results_in("run"))
        shutil.rmtree("run")
        shutil.copytree("start", "run")
    assert len(results_in("run")) > len(earlier_results)
    assert all(results == results_in("run") for results in resumed)


def test_training_keeps_a_whole_checkpoint_with_its_agent_after_any_failure(cli, disk):
    from repair_gym.agents.training.checkpoints import read_curve

    Path("tiny.yaml").write_text(TINY_TRAINING)
    assert cli(f"{TRAIN} --steps 16")[0] == 0
    earlier = files_in("run")
    shutil.copytree("run", "start")
    for _ in each_failure(cli, disk, f"{TRAIN} --steps 32"):
        now = files_in("run")
        if now != earlier:  # The checkpoint was saved, and the final files then failed.
            assert now.keys() == earlier.keys()
            assert read_curve(Path("run"))["steps"].tolist() == [0, 16, 32]
            assert now["run/progress.csv"].splitlines()[-1].startswith(b"32,")
            make_agent("./run")
        shutil.rmtree("run")
        shutil.copytree("start", "run")


def test_a_failure_of_tensorboards_log_is_one_clear_error(cli, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, NO_SPACE)

    thread_failures = []
    monkeypatch.setattr(threading, "excepthook", thread_failures.append)
    monkeypatch.setattr("tensorboard.summary.writer.record_writer.RecordWriter.write", refuse)
    Path("tiny.yaml").write_text(TINY_TRAINING)
    code, _, errors = cli(f"{TRAIN} --steps 16")
    assert (code, thread_failures) == (2, [])
    assert f"tensorboard: Cannot be written: {NO_SPACE}" in errors


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="It stands for a full disk.")
@pytest.mark.parametrize("line", [f"{PLAN} --out plan.json", "--version"])
def test_results_that_cannot_be_shown_are_an_error_and_replace_no_plan(tmp_path, line):
    program = [sys.executable, "-P", "-m", "repair_gym", *line.split()]
    with Path("/dev/full").open("w") as full:
        ended = subprocess.run(
            program, stdout=full, stderr=subprocess.PIPE, cwd=tmp_path, text=True
        )
    assert ended.returncode == 2
    assert ended.stderr.endswith(f"{NO_SPACE}.\n")
    assert "Traceback" not in ended.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(os.name != "posix", reason="The limit is that of POSIX.")
def test_no_room_for_a_workbooks_temporary_files_is_one_clear_error(tmp_path):
    program = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (1024, 1024))
from repair_gym.cli import main
main()
"""
    # Without -B, the limit would cut Python's cached bytecode short and so break later imports.
    arguments = [sys.executable, "-B", "-P", "-c", program, "init", "shop.xlsx"]
    ended = subprocess.run(arguments, capture_output=True, cwd=tmp_path, text=True)
    assert ended.returncode == 2
    (line,) = ended.stderr.splitlines()
    assert line.startswith(f"Error: shop.xlsx: Cannot be written: {os.strerror(errno.EFBIG)}.")
    assert list(tmp_path.iterdir()) == []


def test_lxmls_error_for_a_full_disk_is_understood():
    class SerialisationError(Exception):
        pass

    with pytest.raises(InputError, match=NO_SPACE), folders.writing(Path("board.xlsx")):
        raise SerialisationError("IO_ENOSPC")


def test_ctrl_c_between_two_renames_puts_the_earlier_files_back(tmp_path, monkeypatch):
    (kept := tmp_path / "kept").write_text("old")
    os.utime(kept, (1e9, 1e9))
    real_replace = os.replace

    def replace(source, target):
        real_replace(source, target)
        if Path(target).name == "added":
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(KeyboardInterrupt):
        replace_files({kept: "new", tmp_path / "added": "new", tmp_path / "last": "new"})
    assert list(tmp_path.iterdir()) == [kept]
    assert (kept.read_text(), kept.stat().st_mtime) == ("old", 1e9)


def test_a_file_that_cannot_be_put_back_is_kept_and_named(tmp_path, monkeypatch):
    (first := tmp_path / "first").write_text("old")
    real_replace, renames = os.replace, count()

    def replace(source, target):
        if next(renames) > 0:
            raise OSError(errno.EIO, os.strerror(errno.EIO))
        real_replace(source, target)

    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(InputError, match="second: Cannot be written") as raised:
        replace_files({first: "new", tmp_path / "second": "new"})
    (backup,) = set(tmp_path.iterdir()) - {first}
    assert backup.read_text() == "old"
    assert backup.name in raised.value.__notes__[0]


@pytest.fixture
def in_use(monkeypatch):
    """Behave as Windows does. The dict says how many more attempts fail for each file's name."""
    refusals = {}
    real_replace, real_unlink = os.replace, os.unlink

    def refuse_read_only(path):
        if Path(path).exists() and not Path(path).stat().st_mode & 0o200:
            raise PermissionError(errno.EACCES, "Access is denied")

    def replace(source, target):
        refuse_read_only(target)
        if refusals.get(Path(target).name, 0) > 0:
            refusals[Path(target).name] -= 1
            raise PermissionError(errno.EACCES, "Access is denied")
        real_replace(source, target)

    def unlink(path, **keywords):
        refuse_read_only(path)
        real_unlink(path, **keywords)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(os, "unlink", unlink)
    monkeypatch.setattr(folders, "_RETRY_PAUSES", (0, 0, 0))
    return refusals


def test_a_file_that_is_in_use_for_a_moment_is_written_after_it(tmp_path, in_use):
    in_use["plan.json"] = 3
    replace_file(tmp_path / "plan.json", "new")
    assert (tmp_path / "plan.json").read_text() == "new"


def test_a_read_only_file_is_named_as_such_and_leaves_no_temporary_file(tmp_path, in_use):
    for name in ("first", "second"):
        (tmp_path / name).write_text("old")
    (tmp_path / "second").chmod(0o444)
    before = files_in(tmp_path)
    with pytest.raises(InputError, match="second: Cannot be written: It is read-only"):
        replace_files({tmp_path / "first": "new", tmp_path / "second": "new"})
    assert files_in(tmp_path) == before


def test_a_board_that_stays_open_keeps_the_previous_plan(cli, in_use):
    Path("plan.json").write_text("yesterday's")
    in_use["board.xlsx"] = 100
    code, _, errors = cli(f"{PLAN} --out plan.json --out board.xlsx --force")
    assert code == 2
    assert "board.xlsx: Cannot be written: Access is denied. Close any program" in errors
    assert files_in() == {"plan.json": b"yesterday's"}


def test_a_summary_that_stays_open_is_a_warning_for_a_run_and_an_error_for_report(cli, in_use):
    cli(f"{EVALUATE} --episodes 2")
    before = files_in()
    in_use["summary.csv"] = 100
    code, table, errors = cli(f"{EVALUATE} --episodes 3")
    assert (code, "fifo" in table) == (0, True)
    assert f"Warning: {Path('run/summary.csv')}: Cannot be written" in errors
    now = files_in()
    assert now.keys() == before.keys()
    assert [name for name in now if now[name] == before[name]] == ["run/summary.csv"]
    assert cli("report run")[0] == 2


def test_training_goes_on_while_its_curve_is_open_and_stops_for_its_checkpoint(cli, in_use):
    Path("tiny.yaml").write_text(TINY_TRAINING)
    cli(f"{TRAIN} --steps 16")
    in_use["progress.csv"] = 100
    code, summary, errors = cli(f"{TRAIN} --steps 32")
    assert (code, summary[:17]) == (0, "Trained 32 steps.")
    assert "progress.csv: Cannot be written" in errors
    in_use["checkpoint.npz"] = 100
    before = files_in()
    assert cli(f"{TRAIN} --steps 48")[0] == 2
    assert files_in() == before
