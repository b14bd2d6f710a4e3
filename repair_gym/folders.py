"""Writing files safely: all of a command's outputs or none, and over no user's file unasked."""

import errno
import os
import shutil
import stat
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout

from .errors import InputError

Files = dict[Path, str | bytes]  # Text is written as UTF-8.
_Result = TypeVar("_Result")

# Windows refuses to replace a file while any program has it open, as virus scanners and indexers
# do for a moment after each write. These are the seconds between one attempt and the next.
_RETRY_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)
_IN_USE = (errno.EACCES, errno.EBUSY)
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Make a folder and keep other runs out of it. The system frees the lock if we are killed."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if _has_locks(folder):
                stack.enter_context(FileLock(folder / ".lock", timeout=0))
            else:
                warnings.warn(
                    f"The file system of {folder} has no locks, so nothing keeps a second run "
                    "out of that folder. Start only one at a time.",
                    stacklevel=3,
                )
        except Timeout:
            raise InputError(
                f"Another run is writing to {folder}. Wait for it, or choose another folder with "
                "--out."
            ) from None
        except OSError as error:
            cause = "it is a file" if folder.is_file() else error.strerror
            raise InputError(f"Cannot write to the folder {folder}: {cause}.") from error
        yield


def _has_locks(folder: Path) -> bool:
    """Without them, filelock either fails or leaves a marker that outlives a killed run."""
    if sys.platform != "win32":
        import fcntl

        with tempfile.TemporaryFile(dir=folder) as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno not in (
                    errno.ENOSYS,
                    errno.ENOLCK,
                    errno.ENOTSUP,
                    errno.EOPNOTSUPP,
                )
    return True


def replace_file(path: Path, content: str | bytes) -> None:
    """Write a file in one move, so that a kill leaves either the old one or the new."""
    replace_files({path: content})


def replace_files(
    contents: Mapping[Path, str | bytes],
    *,
    remove: Collection[Path] = (),
    reports: Collection[Path] = (),
) -> None:
    """Write all files or none.

    Each is first written under a temporary name, and then they are renamed in their order. If a
    step fails or is interrupted, the earlier files are put back. Only a kill between two renames
    can leave some files old and some new, and even then each is whole.

    Parameters
    ----------
    contents
        A file that is replaced keeps its permissions, and a symbolic link stays a link to it.
    remove
        Files to delete as part of the same change.
    reports
        Those of the files that can be made again from a run's records. One that another program
        keeps open stays as it is, with a warning, since that is no reason to stop a long run.
    """
    needs_backups = len(contents) + len(remove) > 1  # A single rename cannot fail half-way.
    replacements = [_Replacement(path, new, needs_backups) for path, new in contents.items()]
    changes: list[_Replacement | _Removal] = [*replacements, *map(_Removal, remove)]
    skipped = []
    try:
        for replacement in replacements:
            with writing(replacement.path):
                replacement.write_draft()
        for change in changes:
            with writing(change.path):
                try:
                    change.apply()
                except OSError as error:
                    if change.path not in reports or error.errno not in _IN_USE:
                        raise
                    skipped.append(_describe_failure(change.path, error))
    except BaseException as error:
        for change in reversed(changes):
            try:
                change.undo()
            except OSError:
                error.add_note(change.describe_failed_undo())
        raise
    else:
        for change in changes:
            _discard(change.backup)
    finally:
        for replacement in replacements:
            _discard(replacement.draft)
    for failure in skipped:
        warnings.warn(f"{failure} This report is out of date, but no result is lost.", stacklevel=2)


class _Replacement:
    """Gives a file new content, in steps that can be undone."""

    def __init__(self, path: Path, content: str | bytes, needs_backup: bool) -> None:
        self.path, self._target = path, Path(os.path.realpath(path))
        self.draft = _temporary_name(self._target, ".part")
        self.backup = _temporary_name(self._target, ".old")
        self._content = content.encode() if isinstance(content, str) else content
        self._needs_backup = needs_backup
        self._is_new = self._has_draft = False

    def write_draft(self) -> None:
        self._is_new = not self._target.exists()
        if not self._is_new and not self._target.is_file():
            raise InputError(f"{self.path}: Cannot be written: It is a folder or a device.")
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.draft.open("xb") as file:
            _copy_access(self._target, self.draft)
            file.write(self._content)
        self._has_draft = True

    def apply(self) -> None:
        if self._needs_backup and not self._is_new:
            # Moving the file aside would be quicker, but a kill could then leave none at all.
            _retry_while_in_use(self._copy_to_backup)
        _retry_while_in_use(lambda: self.draft.replace(self._target))

    def _copy_to_backup(self) -> None:
        with self._target.open("rb") as old, self.backup.open("wb") as copy:
            _copy_access(self._target, self.backup)
            shutil.copyfileobj(old, copy)
        with suppress(OSError):  # Not every file system can set a file's times.
            shutil.copystat(self._target, self.backup)

    def undo(self) -> None:
        # The disk is asked, since Ctrl-C could come between the rename and setting a flag.
        was_renamed = self._has_draft and not self.draft.exists()
        if not was_renamed:
            _discard(self.backup)
        elif self._is_new:
            _retry_while_in_use(lambda: self._target.unlink(missing_ok=True))
        elif self._needs_backup:
            _retry_while_in_use(lambda: self.backup.replace(self._target))

    def describe_failed_undo(self) -> str:
        if self._is_new:
            return f"{self.path} was written, and could not be removed again."
        return f"{self.path} could not be put back. Its earlier content is kept as {self.backup}."


class _Removal:
    """Deletes a file by renaming it, so that it can be put back."""

    def __init__(self, path: Path) -> None:
        self.path, self.backup = path, _temporary_name(path, ".old")

    def apply(self) -> None:
        _retry_while_in_use(lambda: self.path.replace(self.backup))

    def undo(self) -> None:
        if os.path.lexists(self.backup):
            _retry_while_in_use(lambda: self.backup.replace(self.path))

    def describe_failed_undo(self) -> str:
        return f"{self.path} could not be put back. It is kept as {self.backup}."


def append_to_file(path: Path, text: str) -> None:
    """Add text to the end of a file. If not all of it can be written, none of it stays."""
    with writing(path):
        size = path.stat().st_size if path.exists() else 0
        try:
            with _retry_while_in_use(lambda: path.open("ab")) as file:
                file.write(text.encode())
        except OSError:
            with suppress(OSError):
                os.truncate(path, size)
            raise


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write a file into an error that names the file and a remedy."""
    try:
        yield
    except Exception as error:
        if (refusal := _system_error(error)) is None:
            raise
        raise InputError(_describe_failure(path, refusal)) from None


def is_out_of_space(error: BaseException) -> bool:
    """Tell whether an error comes from a full disk, a quota or a limit on a file's size."""
    refusal = _system_error(error)
    return refusal is not None and refusal.errno in _NO_SPACE


def _system_error(error: BaseException) -> OSError | None:
    """Return the system's error that an exception stands for, if there is one."""
    if isinstance(error, OSError):
        return error
    # openpyxl writes through lxml if that is installed, which says "IO_ENOSPC" for a full disk.
    if type(error).__name__ == "SerialisationError":
        code = getattr(errno, str(error).removeprefix("IO_"), errno.EIO)
        return OSError(code, os.strerror(code))
    return None


def _retry_while_in_use(operation: Callable[[], _Result]) -> _Result:
    """Carry out an operation on a file, and wait a little if another program has the file open."""
    for pause in _RETRY_PAUSES:
        try:
            return operation()
        except OSError as error:
            if error.errno not in _IN_USE:
                raise
        time.sleep(pause)
    return operation()


def _describe_failure(path: Path, error: OSError) -> str:
    cause = error.strerror or str(error)
    if is_out_of_space(error):
        remedy = "Free some space, or choose another place."
    elif error.errno in _IN_USE and _is_read_only(path):
        cause, remedy = "It is read-only", "Make it writable, or choose another place."
    elif error.errno in _IN_USE:
        remedy = "Close any program that has it open, or choose another place."
    else:
        remedy = "Choose another place."
    return f"{path}: Cannot be written: {cause}. {remedy}"


def _is_read_only(path: Path) -> bool:
    try:
        return not path.stat().st_mode & stat.S_IWUSR
    except OSError:
        return False


def _temporary_name(path: Path, suffix: str) -> Path:
    """Return a hidden name in the same folder, since a rename cannot cross file systems."""
    return path.parent / f".{os.urandom(6).hex()}{suffix}"


def _discard(path: Path) -> None:
    """Delete a temporary file if it is there. A failure must not hide how the writing went."""
    if not os.path.lexists(path):
        return
    with suppress(OSError):
        try:
            path.unlink()
        except PermissionError:
            if not path.is_symlink():
                path.chmod(stat.S_IRUSR | stat.S_IWUSR)  # Windows deletes no read-only file.
            _retry_while_in_use(path.unlink)


def _copy_access(old: Path, new: Path) -> None:
    with suppress(OSError):  # There may be no old file, or its file system has no permissions.
        shutil.copymode(old, new)
        if sys.platform != "win32":
            os.chown(new, -1, old.stat().st_gid)
            os.chown(new, old.stat().st_uid, -1)


def check_not_input(outputs: Iterable[Path], inputs: Mapping[Path, str]) -> None:
    """Refuse to write over a file that was read, by any path. `inputs` says what each one is."""
    for path in filter(os.path.isfile, outputs):
        for source in filter(os.path.isfile, inputs):
            if path.samefile(source):
                raise InputError(f"{path} is {inputs[source]}. Give another name.")


def check_new_file(path: Path, overwrite: bool) -> None:
    """Refuse to write over a user's file unasked, and make the file's folder."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a folder or a device. Give a file's name.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists. Choose another name, or give --force to replace it.")
    path.parent.mkdir(parents=True, exist_ok=True)
