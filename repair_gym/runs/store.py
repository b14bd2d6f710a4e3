"""A run's folder: a line for each finished task, and what the lines have in common."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self

from .. import __version__
from ..errors import InputError
from ..folders import locked_folder, replace_file
from .task import Record

FORMAT = 1
_MANIFEST = "run.json"


@cache
def versions() -> dict[str, str]:
    """Return the versions that results depend on."""
    libraries = {name: version(name) for name in ("numba", "numpy", "ortools")}
    return {"repair-gym": __version__, **libraries}


class Store:
    """Holds a folder's lock while it is open, and refuses results that do not belong there.

    Parameters
    ----------
    folder
        Made if it does not exist.
    file
        The name of the file of records, such as ``episodes.jsonl``.
    settings
        What must be the same for all records in the folder.
    fingerprints
        For a field of the records, such as ``scenario``, the fingerprint of each of its values.
        Later runs may add values, but not change what one stands for.
    request
        What this run asks for. It replaces the last run's, and may differ from it.
    outputs
        Other files that the run will write. They must not be someone else's.
    """

    def __init__(
        self,
        folder: str | Path,
        file: str,
        *,
        settings: dict[str, Any],
        fingerprints: dict[str, dict[str, str | None]],
        request: dict[str, Any],
        outputs: Sequence[str] = (),
    ) -> None:
        self.folder = Path(folder)
        self.records: list[Record] = []
        self.manifest: dict[str, Any] = {
            "format": FORMAT,
            "file": file,
            "settings": settings,
            "versions": versions(),
            "fingerprints": fingerprints,
            "request": request,
        }
        self._path, self._outputs = self.folder / file, outputs

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(locked_folder(self.folder))
            if (self.folder / _MANIFEST).exists():
                earlier, self.records = read_run(self.folder)
                if self.records:
                    self._join(earlier)
            else:
                self._refuse_strangers()
            replace_file(self.folder / _MANIFEST, json.dumps(self.manifest, indent=1) + "\n")
            self.rewrite(self.records)  # Drops a torn last line.
            self._lock = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.close()

    def append(self, record: Record) -> Record:
        """Save a record now, and return it as a later run would read it."""
        line = json.dumps(record)
        with self._path.open("a", encoding="utf-8", newline="\n") as file:
            file.write(line + "\n")
        self.records.append(json.loads(line))
        return self.records[-1]

    def rewrite(self, records: list[Record]) -> None:
        """Replace the file in one move, with the same records in a new order."""
        self.records = records
        replace_file(self._path, "".join(json.dumps(record) + "\n" for record in records))

    def _refuse_strangers(self) -> None:
        for name in (self._path.name, *self._outputs):
            if (self.folder / name).exists():
                raise InputError(
                    f"{self.folder} holds a {name} but no {_MANIFEST} that says what it is. "
                    "It is left as it is. Choose another folder with --out."
                )

    def _join(self, earlier: dict[str, Any]) -> None:
        now, conflicts = self.manifest, []
        if earlier["file"] != now["file"]:
            conflicts.append(f"it holds {earlier['file']}, from another kind of run")
        for part in ("settings", "versions") if not conflicts else ():
            for name in sorted(earlier[part].keys() | now[part].keys()):
                if (old := earlier[part].get(name)) != (new := now[part].get(name)):
                    conflicts.append(f"{name} was {old} and is now {new}")
        for field, known in earlier["fingerprints"].items():
            used = {record.get(field) for record in self.records}
            current = now["fingerprints"].setdefault(field, {})
            for name, old in known.items():
                if name in used and current.setdefault(name, old) != old:
                    conflicts.append(
                        f"{field} {name!r} has changed since (to run it anew here, first remove "
                        f"its lines from {now['file']})"
                    )
        if conflicts:
            raise InputError(
                f"{self.folder} holds results that do not belong with this run: "
                f"{'; '.join(conflicts[:5])}. Nothing was changed. Choose another folder with "
                "--out, or go back to what it was run with."
            )


def read_run(folder: str | Path) -> tuple[dict[str, Any], list[Record]]:
    """Return a folder's manifest and records. The run may be unfinished, or still going."""
    path = Path(folder) / _MANIFEST
    if not path.is_file():
        raise InputError(f"{folder} has no {_MANIFEST}. Give a folder that `evaluate --out` wrote.")
    manifest = _parse(path.read_bytes()) or {}
    if isinstance(manifest.get("format"), int) and manifest["format"] > FORMAT:
        raise InputError(
            f"{path} has format {manifest['format']}, newer than {FORMAT}. Upgrade repair-gym."
        )
    parts = ("settings", "versions", "fingerprints", "request")
    if "file" not in manifest or not all(isinstance(manifest.get(part), dict) for part in parts):
        raise InputError(f"{path} is damaged. Restore it, or choose another folder.")

    path = path.with_name(manifest["file"])
    lines = path.read_bytes().splitlines() if path.exists() else []
    records = []
    for number, line in enumerate(lines, 1):
        if (record := _parse(line)) and record.keys() >= manifest["fingerprints"].keys():
            records.append(record)
        elif line.strip() and number < len(lines):  # A kill can tear only the last line.
            raise InputError(f"{path}, line {number} is damaged. Remove it, and it is run again.")
    return manifest, records


def _parse(text: bytes) -> Record | None:
    try:
        value = json.loads(text)
    except ValueError:
        return None
    return value if isinstance(value, dict) else None
