"""An environment's Gymnasium spec, kept in a form that ``spec.to_json()`` can write."""

import dataclasses
import os
from collections.abc import Mapping
from enum import Enum
from typing import Any

import numpy as np
from gymnasium.envs.registration import EnvSpec
from pydantic import ValidationError

from ..errors import InputError
from ..model import Scenario


class PlainSpec:
    """The ``spec`` attribute of an environment. It turns the arguments into plain data."""

    def __get__(self, env: object, owner: type | None = None) -> EnvSpec | None:
        return None if env is None else vars(env).get("spec")

    def __set__(self, env: object, spec: EnvSpec | None) -> None:
        if spec is None:
            vars(env)["spec"] = None
            return
        kwargs = _plain(spec.kwargs)
        if isinstance(kwargs.get("scenario"), list):
            kwargs["scenario"] = _SharedList(kwargs["scenario"])
        vars(env)["spec"] = dataclasses.replace(spec, kwargs=kwargs)


class _SharedList(list[Any]):
    """Copies of an environment share their list of scenarios, which may be long."""

    def __deepcopy__(self, memo: dict[int, Any]) -> "_SharedList":
        return self


def with_scenarios_restored(source: Any) -> Any:
    """Return a `scenario` argument in which each dict, as a spec holds it, is a `Scenario`."""
    if isinstance(source, list | tuple):
        return [with_scenarios_restored(part) for part in source]
    if not isinstance(source, Mapping):
        return source
    try:
        return Scenario.model_validate(source)
    except ValidationError as error:
        raise InputError(f"The dict given as scenario= is not a scenario. {error}") from None


def _plain(value: Any) -> Any:
    """Return a value in the types of JSON. One that has no such form is left as it is."""
    match value:
        case Scenario():
            return value.model_dump(mode="json", exclude_none=True)
        case Mapping():
            return {key: _plain(part) for key, part in value.items()}
        case list() | tuple() | range():
            return [_plain(part) for part in value]
        case np.ndarray() | np.generic():
            return value.tolist()
        case os.PathLike():
            return os.fspath(value)
        case Enum():
            return value.value
    return value
