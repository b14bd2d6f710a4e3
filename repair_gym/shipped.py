"""The YAML files in `configs/`, in a checkout or an install."""

from importlib.resources import files
from pathlib import Path
from typing import Literal

from .errors import InputError, suggest

Kind = Literal["experiments", "shops", "training"]


def shipped_files(kind: Kind) -> dict[str, Path]:
    """Return the files of one kind, by name."""
    folder = Path(str(files("repair_gym.configs"))) / kind
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_config(kind: Kind, name: str | Path) -> Path:
    """Return a user's file, or else the shipped one with that name or place in the repository."""
    path, shipped = Path(name), shipped_files(kind)
    if path.is_file():
        return path
    if path.stem in shipped and path.parent in (Path(), Path("configs"), Path("configs", kind)):
        return shipped[path.stem]
    raise InputError(
        f"{name}: there is no such file or built-in config. {suggest(path.stem, shipped)}"
    )
