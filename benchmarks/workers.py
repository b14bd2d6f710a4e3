"""Work that is done in another process: with another checkout, or another interpreter.

The process stays alive, so its start and its compiling are no part of what is timed. It needs only
the standard library and the module that holds the work.
"""

import json
import os
import subprocess
import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import Any, Self

from timing import Work


class Worker:
    """A process that is started with this interpreter and these environment variables."""

    def __init__(self, python: str = sys.executable, **variables: str) -> None:
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(
            [python, Path(__file__)], stdin=pipe, stdout=pipe, text=True, env=os.environ | variables
        )

    def work(self, maker: str, **settings: Any) -> Work:
        """Return the work that ``module.function(**settings)`` makes there, at its first call."""

        def call() -> int:
            assert self._process.stdin and self._process.stdout
            print(json.dumps([maker, settings]), file=self._process.stdin, flush=True)
            if not (answer := self._process.stdout.readline()):
                raise SystemExit(f"{maker} failed, with the error above.")
            return int(answer)

        return call

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.communicate()


def serve() -> None:
    """Do the work that each line of the input names, and print its number of steps."""
    works: dict[str, Work] = {}
    for line in sys.stdin:
        with redirect_stdout(sys.stderr):
            if line not in works:
                maker, settings = json.loads(line)
                module, function = maker.split(".")
                works[line] = getattr(import_module(module), function)(**settings)
            steps = works[line]()
        print(steps, flush=True)


if __name__ == "__main__":
    serve()
