"""Every public class and function has a docstring with an example, which prints what it shows."""

import doctest
import inspect
import re

import pytest
import yaml
from release import interface
from shops import ROOT

# A name that two modules offer is tested once.
PUBLIC = {
    value: name
    for name in reversed(interface.public_names())
    if inspect.isclass(value := interface.find(name)) or inspect.isroutine(value)
}
NAMES = sorted(PUBLIC.values())
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("name", NAMES)
def test_a_docstrings_examples_run(name, tmp_path, monkeypatch):
    """They start with no names, as they do for a reader who pastes them."""
    monkeypatch.chdir(tmp_path)
    runner, report = doctest.DocTestRunner(verbose=False, optionflags=FLAGS), []
    for test in doctest.DocTestFinder().find(interface.find(name), name, globs={}):
        runner.run(test, out=report.append)
    assert ">>>" in (interface.find(name).__doc__ or ""), f"{name} has no example."
    assert runner.tries
    assert not runner.failures, "".join(report)


@pytest.mark.parametrize("name", [n for n in NAMES if inspect.isroutine(interface.find(n))])
def test_a_functions_docstring_says_what_it_returns_and_raises(name):
    function = interface.find(name)
    sections = re.findall(r"^(\w+)\n-+$", inspect.getdoc(function), re.MULTILINE)
    assert "Raises" in sections
    assert "Returns" in sections or inspect.signature(function).return_annotation is None


def test_the_reference_covers_every_public_module():
    site = yaml.load((ROOT / "mkdocs.yml").read_text(encoding="utf-8"), yaml.BaseLoader)
    public = {"repair_gym", *(f"repair_gym.{part}" for part in interface.PARTS)}
    assert set(site["extra"]["public_modules"]) == public
