"""A run's folder: a line for each finished task, and what the lines have in common."""

import json
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from ..errors import InputError, RunError
from ..folders import Files, append_to_file, locked_folder, replace_file, replace_files
from .manifest import (
    FORMAT,
    MANIFEST_FILE,
    Identities,
    Manifest,
    carry_over,
    conflicts,
    held_identities,
    new_manifest,
    set_aside_revised,
)
from .task import REFUSAL, Record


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
    identities
        For a field of the records, such as ``scenario``, what each of its values stands for.
        Later runs may add values, but not change one. Where a built-in agent has been revised,
        its earlier records are kept under another name.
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
        identities: Identities,
        request: dict[str, Any],
        outputs: Sequence[str] = (),
    ) -> None:
        self.folder = Path(folder)
        self.records: list[Record] = []
        self.manifest = new_manifest(file, settings, identities, request)
        self._identities = identities
        self._path = self.folder / file
        self._outputs = outputs

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(locked_folder(self.folder))
            if (self.folder / MANIFEST_FILE).exists():
                earlier, self.records = read_run(self.folder)
                if self.records:
                    self._join(earlier)
            else:
                self._refuse_foreign_files()
            self._write_start()
            self._lock = stack.pop_all()
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        self._lock.close()
        if isinstance(error, InputError | RunError) and self.records:
            error.add_note(f"What was finished is kept in {self.folder}; the same command resumes.")

    def append(self, record: Record) -> Record:
        """Save a record now, and return it as a later run would read it."""
        if REFUSAL in record:
            return record
        line = json.dumps(record)
        append_to_file(self._path, line + "\n")
        self.records.append(json.loads(line))
        return self.records[-1]

    def rewrite(self, records: list[Record]) -> None:
        """Replace the file in one move, with the same records in a new order."""
        self.records = [record for record in records if REFUSAL not in record]
        replace_file(self._path, self._lines())

    def _lines(self) -> str:
        return "".join(json.dumps(record) + "\n" for record in self.records)

    def _write_start(self) -> None:
        """Write the manifest and the records together. This drops a torn last line."""
        manifest: Files = {self.folder / MANIFEST_FILE: json.dumps(self.manifest, indent=1) + "\n"}
        records: Files = {self._path: self._lines()}
        # The order matters if we are killed between the two. Old records must not be left under a
        # new revision, and a new folder must not be left without a manifest.
        if self.records:
            replace_files(records | manifest)
        else:
            replace_files(manifest | records)

    def _refuse_foreign_files(self) -> None:
        for name in (self._path.name, *self._outputs):
            if (self.folder / name).exists():
                raise InputError(
                    f"{self.folder} holds a {name} but no {MANIFEST_FILE} that says what it is. "
                    "It is left as it is. Choose another folder with --out."
                )

    def _join(self, earlier: Manifest) -> None:
        """Take over an earlier run's records, or refuse them if they are not comparable."""
        held = held_identities(earlier, self.records, self._identities)
        renamed = set_aside_revised(held, self._identities, self.records)
        if reasons := list(conflicts(earlier, self.manifest, held, self._identities)):
            raise InputError(
                f"{self.folder} holds results that do not belong with this run: "
                f"{'; '.join(reasons[:5])}. Nothing was changed. Choose another folder with "
                "--out, or go back to what it was run with."
            )
        carry_over(earlier, self.manifest, held)
        for name, new_name in renamed:
            warnings.warn(
                f"The built-in {name!r} has changed since it ran in {self.folder}. Its earlier "
                f"results are kept there as {new_name!r}, and {name!r} is run anew.",
                stacklevel=6,
            )


def read_run(folder: str | Path) -> tuple[Manifest, list[Record]]:
    """Return a folder's manifest and records. The run may be unfinished, or still going."""
    path = Path(folder) / MANIFEST_FILE
    if not path.is_file():
        raise InputError(
            f"{folder} has no {MANIFEST_FILE}. Give a folder that `evaluate --out` wrote."
        )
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
