"""The examples in the docstrings of the public names run, and print what they show."""

import doctest
import inspect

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
    assert not runner.failures, "".join(report)


def test_the_reference_covers_every_public_module():
    site = yaml.load((ROOT / "mkdocs.yml").read_text(encoding="utf-8"), yaml.BaseLoader)
    public = {"repair_gym", *(f"repair_gym.{part}" for part in interface.PARTS)}
    assert set(site["extra"]["public_modules"]) == public
