"""Any method as an agent: solve the static problem again and again (section 3.3)."""

import numpy as np
from numpy.typing import NDArray

from repair_gym.agent import Observation
from repair_gym.errors import InputError, check_choice, check_whole_number

from .agenda import Agenda
from .heuristics.dispatch import dispatch
from .methods import (
    METHODS,
    OUR_SOLVERS,
    RULES,
    SOLVERS,
    check_rules,
    load_rule,
    load_solver,
    warm_up,
)
from .static.budget import Budget, check_limit
from .static.observed import problem_from_observation
from .static.problem import Integers, Problem
from .static.schedules import complete, place_jobs
from .static.timetable import make_timetable
from .static.valuing import with_values


class Rescheduler:
    """The policy Pij or Pif.

    Parameters
    ----------
    method
        One of `METHODS`.
    horizon
        Each plan covers this many of the waves that have not started.
    every
        Plan at time 0 and whenever this many more waves have landed. In between, newly failed
        aircraft wait. With ``"f"``, plan at every step.
    budget
        The counted work for each plan. A unit takes very roughly a second.
    left_shift
        Whether to move each repair of a plan as early as it fits.
    objective
        With ``"flights"``, a plan sends the most aircraft, as in the paper. With ``"value"``,
        which only ``lbbd`` and ``cp`` take, its jobs have the largest sum of the values that
        ``search`` gives them.

    Attributes
    ----------
    counts
        Since the last reset: the ``plans`` made, how many were ``proved`` optimal, and the
        ``fallbacks``, where the method found no schedule and the dispatch rule stood in.
    """

    def __init__(
        self,
        method: str,
        *,
        horizon: int = 3,
        every: int | str = 1,
        budget: float = 1.0,
        left_shift: bool = True,
        objective: str = "flights",
    ) -> None:
        check_choice("method", method, METHODS)
        if not isinstance(left_shift, bool):
            raise InputError(f"left_shift must be true or false, not {left_shift!r}.")
        check_choice("objective", objective, ("flights", "value"))
        if objective == "value" and method not in OUR_SOLVERS:
            raise InputError(f"Only lbbd and cp take objective=value, and {method} does not.")
        self.method, self.left_shift, self.objective = method, left_shift, objective
        self.horizon = check_whole_number("horizon", horizon, 1)
        self.every = None if every == "f" else check_whole_number('every (unless "f")', every, 1)
        self.budget = check_limit("budget", budget)
        warm_up(method)
        self.reset()

    def reset(self, seed: int | None = None) -> None:
        """Forget the plan. The methods draw no random numbers, so `seed` is not used."""
        self.counts = {"plans": 0, "proved": 0, "fallbacks": 0}
        self._agenda: Agenda | None = None
        self._round = 0

    def act(self, observation: Observation) -> NDArray[np.float32]:
        """Plan anew if it is time to, and carry out the plan up to the next check."""
        now = observation["time"][0]
        landed = np.count_nonzero(observation["wave_end"][: observation["next_wave"][0]] <= now)
        this_round = int(landed) // (self.every or 1)
        if self._agenda is None or self.every is None or this_round != self._round:
            self._agenda, self._round = self._plan(observation), this_round
        if self._agenda is None:
            return np.ones(observation["duration"].shape, np.float32)
        return self._agenda.action(observation)

    def _plan(self, observation: Observation) -> Agenda | None:
        """Return a new plan, or None if no wave is left."""
        check_rules(self.method, observation)
        problem = problem_from_observation(observation, self.horizon)
        if not problem.waves:
            return None
        if self.objective == "value":
            problem = with_values(problem, observation)
        self.counts["plans"] += 1
        starts = self._solve(problem)
        timetable = make_timetable(observation, problem, starts, may_reorder=self.method in SOLVERS)
        return Agenda(observation, timetable, left_shift=self.left_shift)

    def _solve(self, problem: Problem) -> Integers:
        """Return the starts of all repairs."""
        budget = Budget(work=self.budget)
        if self.method in RULES:
            return place_jobs(problem, load_rule(self.method)(problem, budget))
        attempt = load_solver(self.method)(problem, budget)
        self.counts["proved"] += attempt.proved and problem.is_exact
        if attempt.solution is None or attempt.fell_back:
            self.counts["fallbacks"] += 1
            return place_jobs(problem, dispatch(problem, budget))
        due, starts, _, _ = attempt.solution
        return complete(problem, due, starts, left_shift=self.left_shift)
