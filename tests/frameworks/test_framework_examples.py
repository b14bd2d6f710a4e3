"""The examples that train with other libraries run, and their policies get a score."""

import re
import subprocess
import sys

import pytest
from shops import ROOT


@pytest.mark.parametrize("library", ["tianshou", "torchrl"])
def test_an_example_trains_and_is_compared_with_lbbd(library, tmp_path):
    command = [sys.executable, ROOT / "examples" / f"{library}_ppo.py", "8192", "1"]
    printed = subprocess.check_output(command, cwd=tmp_path, encoding="utf-8")
    assert re.search(rf"lbbd:P31 +0\.\d+.*{library} +0\.\d+", printed, re.DOTALL)
