"""Solving many static problems, resumably."""

from collections.abc import Sequence
from functools import partial

from ..baselines import METHODS, check_schedule, solve
from ..baselines.methods import RULES
from ..errors import InputError, check_choice
from ..evaluation.request import facts_of, identify_shops
from ..model import Scenario
from ..registry import revision_of
from ..runs import Identity, Record, Run, Task
from .study import FINDINGS_FILE

OUTPUTS = ("table-2.csv", FINDINGS_FILE, "figure-6.png", "figure-7.png")


def run_solves(
    scenarios: list[Scenario], methods: Sequence[str], time_limit: float, run: Run
) -> list[Record]:
    """Return a record for each scenario and method, running only those that the folder lacks."""
    for method in methods:
        check_choice("method", method, METHODS)
        if methods.count(method) > 1:
            raise InputError(f"The method {method!r} is given twice. Give it once.")
    facts = facts_of(scenarios)
    revisions = {method: Identity(revision=revision_of(method)) for method in methods}
    tasks = [
        Task({"scenario": shop.name, "method": method}, partial(_solve, shop, method, time_limit))
        for shop in scenarios
        for method in methods
    ]
    with run.finish(
        tasks,
        "Solves",
        lambda: {"scenario": identify_shops(facts), "method": revisions},
        file="solves.jsonl",
        settings={"time_limit": time_limit},
        request={"scenarios": list(facts), "methods": list(methods)},
        outputs=OUTPUTS,
    ) as records:
        return _score_rules(records, scenarios)


def _solve(scenario: Scenario, method: str, time_limit: float) -> Record:
    result = vars(solve(scenario, method, time_limit=time_limit))
    record = {key: value for key, value in result.items() if key != "trace"}
    return record | {"aircraft": len(scenario.aircraft), "waves": len(scenario.waves)}


def _score_rules(records: list[Record], scenarios: list[Scenario]) -> list[Record]:
    """Score each rule's schedule as a solver's is, and as in the paper.

    The stored objective is not used, since versions before 0.3 stored the paper's.
    """
    shops = {shop.name: shop for shop in scenarios}

    def scores(record: Record) -> Record:
        check = partial(check_schedule, shops[record["scenario"]], record["schedule"])
        return {"objective": check().objective, "papers_objective": check(postpone=False).objective}

    return [record | scores(record) if record["method"] in RULES else record for record in records]
