"""A linear model whose variables and rows have names, so that people can read its file."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from repair_gym.arrays import Integers

from .native import explaining_highs_clash
from .scip import ScipModel

with explaining_highs_clash():
    from ortools.linear_solver import linear_solver_pb2


class NamedModel(ScipModel):
    """Makes names such as ``due_by(A1,wave2)``. The arguments give the words along each axis."""

    def __init__(self, **words: list[str]) -> None:
        super().__init__({})
        self._words = words
        self._columns: list[str] = []
        self._rows: list[str] = []
        self.describe("row")

    def describe(self, kind: str, *axes: str, **indices: int) -> None:
        self._kind, self._axes, self._places = kind, axes, indices

    def integers(self, upper: ArrayLike) -> Integers:
        self._columns += [self._name(index) for index in np.ndindex(np.shape(upper))]
        return super().integers(upper)

    def _add_row(self, low: float, high: float, variables: ArrayLike, weights: ArrayLike) -> None:
        self._rows.append(self._name(()))
        super()._add_row(low, high, variables, weights)

    def _name(self, index: tuple[int, ...]) -> str:
        indices = [*self._places.items(), *zip(self._axes, index, strict=False)]
        words = (self._words[axis][at] if axis in self._words else str(at) for axis, at in indices)
        return f"{self._kind}({','.join(words)})"

    def exported(self) -> Any:
        """Return the model as OR-Tools' `MPModelProto`, with all its names."""
        proto = linear_solver_pb2.MPModelProto()
        self._solver.ExportModelToProto(proto)
        for part, name in zip(proto.variable, self._columns, strict=True):
            part.name = name
        for part, name in zip(proto.constraint, self._rows, strict=True):
            part.name = name
        return proto
