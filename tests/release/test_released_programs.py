"""A program that was written against a release still runs."""

import inspect
import json
import re
import runpy
from pathlib import Path

import pytest
from distributed import LocalCluster
from release import interface

PROGRAMS = sorted(Path(__file__).parent.glob("*/program.py"))
PARTS = sorted({n for p in PROGRAMS for n in re.findall(r"def (use_\w+)", p.read_text("utf-8"))})
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
# Changed on purpose. `plan` chooses the agent that measurements favour, and no longer "ppo".
NEW_DEFAULTS = {("planning.plan", "agent"): "None"}


@pytest.fixture(scope="module")
def released(release):
    return json.loads((release / "interface.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def scheduler():
    settings = {"n_workers": 1, "threads_per_worker": 1, "processes": False}
    with LocalCluster(**settings, dashboard_address=None) as cluster:
        yield cluster.scheduler_address


@pytest.mark.parametrize("part", PARTS)
def test_a_released_program_runs(part, in_a_copy, request):
    function = runpy.run_path("program.py").get(part)
    if function is None:
        pytest.skip("This release's program has no such part.")
    function(*map(request.getfixturevalue, inspect.signature(function).parameters))


def test_the_programs_mention_every_released_name_argument_and_option(released):
    words = set(re.findall(r"[\w-]+", " ".join(p.read_text("utf-8") for p in PROGRAMS)))
    wanted = {name.rpartition(".")[2] for name in released["signatures"]}
    for parameters in filter(None, released["signatures"].values()):
        wanted |= {name for name, kind, _ in parameters if not kind.startswith("VAR")}
    for name, options in released["commands"].items():
        wanted |= {name, *options}
    assert wanted - words - {"self", "--help"} == set()


def test_released_names_are_still_public(released):
    names = set(interface.public_names())
    assert [n for n in released["signatures"] if not {n, n.rpartition(".")[0]} & names] == []


def test_released_calls_still_bind_and_mean_the_same(released):
    for name, old in released["signatures"].items():
        value = interface.find(name)
        if old is None:
            continue
        named = [parameter for parameter in old if not parameter[1].startswith("VAR")]
        signature, now = inspect.signature(value), interface.parameters(value)
        by_position = [key for key, kind, _ in named if kind in POSITIONAL]
        assert [key for key, kind, _ in now if kind in POSITIONAL][
            : len(by_position)
        ] == by_position
        signature.bind(**{key: None for key, _, _ in named})
        signature.bind(**{key: None for key, _, default in named if default == "required"})
        defaults = {key: default for key, _, default in now}
        for key, _, default in named:
            wanted = NEW_DEFAULTS.get((name, key), default)
            assert wanted in ("required", "optional", defaults.get(key)), f"{name}: {key}"


def test_released_commands_keep_their_options(released):
    for name, options in released["commands"].items():
        assert set(options) - set(interface.options(name)) == set(), name
