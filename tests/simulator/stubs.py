"""Write the types of the simulator's tables from their declaration. Run it with `make stubs`."""

from pathlib import Path

from repair_gym.simulator.state import row_types
from repair_gym.simulator.state.tables import TABLES

STUB = Path(row_types.__file__).with_suffix(".pyi")
# A table's row type is named after it, as `TradeRow` is after "trades". These are the exceptions.
NAMES = {
    "head": "Head",
    "log": "EventRow",
    "order_extras": "OrderExtrasRow",
    "rosters": "RosterSpan",
    "profile": "ProfileStep",
}
KINDS = {"i": "int", "u": "int", "f": "float", "b": "bool"}
OPENING = """\
# `make stubs` writes this file from the declarations in tables.py and model/facts.py.

from collections.abc import Iterator
from typing import Any, Generic, Literal, Self, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[Any]
_Index: TypeAlias = int | np.integer[Any]
_Row = TypeVar("_Row")
_Field = TypeVar("_Field", bound=str)

class _Rows(Generic[_Row, _Field]):
    @overload
    def __getitem__(self, index: _Index) -> _Row: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    @overload
    def __getitem__(self, index: _Field | list[str] | Numbers) -> Any: ...
    def __setitem__(self, field: _Field, value: Any) -> None: ...
    def __iter__(self) -> Iterator[_Row]: ...
    def __len__(self) -> int: ...

class _Grid(Generic[_Row, _Field]):
    @overload
    def __getitem__(self, index: tuple[_Index, _Index]) -> _Row: ...
    @overload
    def __getitem__(self, index: _Index | tuple[slice, _Index]) -> _Rows[_Row, _Field]: ...
    @overload
    def __getitem__(self, index: _Field) -> Numbers: ...

class _Record(Generic[_Field]):
    def __getitem__(self, field: _Field) -> Any: ...
    def __setitem__(self, field: _Field, value: Any) -> None: ...
"""


def row_type(name, fields):
    lines = [f"_{name}Field: TypeAlias = Literal[{', '.join(map(repr, fields))}]"]
    lines += [f"class {name}(_Record[_{name}Field]):"]
    return lines + [f"    {field}: {kind}" for field, kind in fields.items()] + [""]


def fields_of(table):
    kinds = {name: TABLES[table].dtype[name] for name in sorted(TABLES[table].dtype.names)}
    return {name: "np.uint64" if k == "uint64" else KINDS[k.kind] for name, k in kinds.items()}


def stub():
    shared = {key: kind for key, kind in fields_of("repairs").items() if key in fields_of("orders")}
    rows, tables = row_type("TaskRow", shared), ["    tasks: _Rows[TaskRow, _TaskRowField]"]
    for table, (axes, dtype, _) in TABLES.items():
        name = NAMES.get(table, table.removesuffix("s").title() + "Row")
        rows += row_type(name, fields_of(table)) if dtype.names else []
        kinds = name, f"_Rows[{name}, _{name}Field]", f"_Grid[{name}, _{name}Field]"
        tables.append(f"    {table}: {kinds[len(axes)] if dtype.names else 'Numbers'}")
    return "\n".join([OPENING, *rows, "class Tables:", *tables, ""])


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8")
