"""``run.json``: what a folder's records have in common, and whether a new run may join them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple

from .. import __version__
from .task import Record

FORMAT = 1
MANIFEST_FILE = "run.json"
Manifest = dict[str, Any]
_PACKAGE = "repair-gym"


class Identity(NamedTuple):
    """What a name in the records, such as a scenario's or an agent's, stands for."""

    fingerprint: str | None = None
    revision: int = 0  # Of a built-in agent.
    aliases: tuple[str | None, ...] = ()  # Other fingerprints of the same thing.


Identities = Mapping[str, Mapping[str, Identity]]  # By field, and then by name.


@cache
def versions() -> dict[str, str]:
    """Return the versions that results depend on."""
    libraries = {name: version(name) for name in ("numba", "numpy", "ortools")}
    return {_PACKAGE: __version__, **libraries}


def new_manifest(
    file: str, settings: dict[str, Any], identities: Identities, request: dict[str, Any]
) -> Manifest:
    """Return the manifest of a run in an empty folder."""
    manifest: Manifest = {"format": FORMAT, "file": file, "settings": settings}
    manifest |= {"versions": dict(versions()), "fingerprints": {}, "revisions": {}}
    for field, named in identities.items():
        for name, identity in named.items():
            _note_identity(manifest, field, name, identity)
    return manifest | {"request": request}


def held_identities(
    manifest: Manifest, records: list[Record], fields: Iterable[str]
) -> dict[str, dict[str, Identity]]:
    """Return the identity of each name that has records. A revision that is not noted is 0."""
    held = {}
    for field in dict.fromkeys([*manifest["fingerprints"], *fields]):
        used = {record[field] for record in records if field in record}
        fingerprints = manifest["fingerprints"].get(field, {})
        revisions = manifest.get("revisions", {}).get(field, {})
        held[field] = {
            name: Identity(fingerprints.get(name), revisions.get(name, 0)) for name in sorted(used)
        }
    return held


def set_aside_revised(
    held: dict[str, dict[str, Identity]], wanted: Identities, records: list[Record]
) -> list[tuple[str, str]]:
    """Rename the records of other revisions than those wanted. Return each old and new name."""
    renamed = []
    for field, named in held.items():
        for name, identity in wanted.get(field, {}).items():
            if name in named and named[name].revision != identity.revision:
                new_name = name_of_revision(name, named[name].revision)
                while new_name in named:
                    new_name += "'"
                named[new_name] = named.pop(name)
                for record in records:
                    if record[field] == name:
                        record[field] = new_name
                renamed.append((name, new_name))
    return renamed


def name_of_revision(name: str, revision: int) -> str:
    """Return ``ppo-v0`` for ``ppo``, and ``lbbd-v0:P31`` for ``lbbd:P31``."""
    return re.sub("(?=[:,])|$", f"-v{revision}", name, count=1)


def conflicts(
    earlier: Manifest, now: Manifest, held: Identities, wanted: Identities
) -> Iterator[str]:
    """Yield each reason why a run cannot join the records of a folder."""
    if earlier["file"] != now["file"]:
        yield f"it holds {earlier['file']}, from another kind of run"
        return
    for part in ("settings", "versions"):
        for name in sorted(earlier[part].keys() | now[part].keys()):
            old, new = earlier[part].get(name), now[part].get(name)
            if name == _PACKAGE:  # A later release may continue a run, and an earlier one may not.
                is_conflict = _numbers(_releases(earlier)[-1]) > _numbers(new)
            else:
                is_conflict = old != new
            if is_conflict:
                yield f"{name} was {old} and is now {new}"
    for field, named in held.items():
        for name, identity in wanted.get(field, {}).items():
            known = identity.fingerprint, *identity.aliases
            if name in named and named[name].fingerprint not in known:
                yield (
                    f"{field} {name!r} has changed since (to keep both, give the new one another "
                    f"name; to run it anew, first remove its lines from {now['file']})"
                )


def carry_over(earlier: Manifest, now: Manifest, held: Identities) -> None:
    """Add to a new manifest what the earlier one knew of the records that stay."""
    now["versions"][_PACKAGE] = ", ".join(dict.fromkeys([*_releases(earlier), __version__]))
    for field, named in held.items():
        for name, identity in named.items():
            if name not in now["fingerprints"].get(field, {}):
                _note_identity(now, field, name, identity)


def _note_identity(manifest: Manifest, field: str, name: str, identity: Identity) -> None:
    manifest["fingerprints"].setdefault(field, {})[name] = identity.fingerprint
    if identity.revision:
        manifest["revisions"].setdefault(field, {})[name] = identity.revision


def _releases(manifest: Manifest) -> list[str]:
    """Return the versions of this package that have run in a folder, the oldest first."""
    return str(manifest["versions"].get(_PACKAGE, __version__)).split(", ")


def _numbers(release: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", release)[:3]]
