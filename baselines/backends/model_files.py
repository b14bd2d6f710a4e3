"""An integer program as the text of an LP or an MPS file.

OR-Tools' own writers round numbers to six digits, which can cost a flight, and state a maximum in a
way that CBC ignores and GLPK refuses. These use only what CBC, GLPK, HiGHS and SCIP read alike.

The model is an `MPModelProto` that maximises. Each variable is a whole number from 0 to a bound,
and each row is an equation or has only an upper limit.
"""

from collections.abc import Iterable, Iterator
from typing import Any

_TERMS_IN_A_LINE = 2  # Some readers of LP files take only 255 characters in a line.


def lp_text(model: Any) -> str:
    """Return a model in the CPLEX LP format."""
    names = [variable.name for variable in model.variable]
    # Every variable is listed, even with a weight of 0, so that one in no row is still declared.
    objective = enumerate(variable.objective_coefficient for variable in model.variable)
    lines = ["Maximize", " flights:", *_sum_lines(objective, names), "Subject To"]
    for row in model.constraint:
        terms = _terms(row) or [(0, 0.0)]  # The format has no empty sum.
        lines += [f" {row.name}:", *_sum_lines(terms, names)]
        lines.append(f"  {'=' if _is_equation(row) else '<='} {_number(row.upper_bound)}")
    lines.append("Bounds")
    lines += (f" 0 <= {each.name} <= {_number(each.upper_bound)}" for each in model.variable)
    lines += ["Generals", *(f" {name}" for name in names), "End", ""]
    return "\n".join(lines)


def mps_text(model: Any) -> str:
    """Return a model in the free MPS format, as the minimum of its objective's negative."""
    objective = "minus_flights"
    columns = [[(objective, -variable.objective_coefficient)] for variable in model.variable]
    for row in model.constraint:
        for index, coefficient in _terms(row):
            columns[index].append((row.name, coefficient))
    lines = [
        "* The objective is minimised, and is the negative of the number of flights.",
        "NAME repair_gym FREE",  # Without the last word, CBC guesses whether fields are fixed.
        "ROWS",
        f" N {objective}",
        *(f" {'E' if _is_equation(row) else 'L'} {row.name}" for row in model.constraint),
        "COLUMNS",
        " MARKER 'MARKER' 'INTORG'",
    ]
    for variable, entries in zip(model.variable, columns, strict=True):
        lines += (f" {variable.name} {row} {_number(value)}" for row, value in entries)
    lines += [" MARKER 'MARKER' 'INTEND'", "RHS"]
    lines += (f" RHS {row.name} {_number(row.upper_bound)}" for row in model.constraint)
    lines.append("BOUNDS")
    lines += (f" UP BOUND {each.name} {_number(each.upper_bound)}" for each in model.variable)
    return "\n".join([*lines, "ENDATA", ""])


def _terms(row: Any) -> list[tuple[int, float]]:
    pairs = zip(row.var_index, row.coefficient, strict=True)
    return [(index, coefficient) for index, coefficient in pairs if coefficient]


def _is_equation(row: Any) -> bool:
    return bool(row.lower_bound == row.upper_bound)


def _sum_lines(terms: Iterable[tuple[int, float]], names: list[str]) -> Iterator[str]:
    texts = [
        f"{'-' if weight < 0 else '+'} {_number(abs(weight))} {names[index]}"
        for index, weight in terms
    ]
    for first in range(0, len(texts), _TERMS_IN_A_LINE):
        yield "  " + " ".join(texts[first : first + _TERMS_IN_A_LINE])


def _number(value: float) -> str:
    """Return the shortest text that reads back as the same number."""
    return str(int(value)) if value.is_integer() else repr(value)
