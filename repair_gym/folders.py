"""Writing to output folders safely."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from .errors import InputError


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Make a folder and keep other runs out of it. The system frees the lock if we are killed."""
    lock = FileLock(folder / ".lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"Another run is writing to {folder}. Wait for it, or choose another folder with --out."
        ) from None
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"Cannot write to the folder {folder}: {cause}.") from error
    try:
        yield
    finally:
        lock.release()


def replace_file(path: Path, content: str | bytes) -> None:
    """Write a file in one move, so that a kill leaves either the old one or the new."""
    draft = path.with_name(f".{path.name}.draft")
    draft.write_bytes(content.encode() if isinstance(content, str) else content)
    draft.replace(path)


def check_new_file(path: Path, overwrite: bool) -> None:
    """Refuse to write over a user's file unasked, and make the file's folder."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give a file's name.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists. Choose another name, or give --force to replace it.")
    path.parent.mkdir(parents=True, exist_ok=True)
