"""Any method as an agent: solve the static problem again and again (section 3.3)."""

import numpy as np
from numpy.typing import NDArray

from repair_gym.agent import Observation
from repair_gym.errors import InputError, check_whole_number
from repair_gym.interface import CheckingAgent

from .agenda import Agenda
from .methods import RULES, Method, check_method, check_rules, follow_rule, make_plan, warm_up
from .static.budget import Budget, check_limit
from .static.instance import build_instance


class Rescheduler(CheckingAgent):
    """The policy Pij or Pif: an agent that plans with a method, follows it, and plans again.

    Parameters
    ----------
    method
        One of `METHODS`, or your own function as for `solve`.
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
        As for `solve`. The paper's methods take only ``"flights"``.

    Attributes
    ----------
    counts
        Since the last reset: the ``plans`` made, how many were ``proved`` optimal, and the
        ``fallbacks``, where the method found no schedule and the dispatch rule stood in.

    Raises
    ------
    InputError
        If an argument is wrong.

    Examples
    --------
    >>> import repair_gym
    >>> from repair_gym.baselines import Rescheduler
    >>> agent = Rescheduler(lambda problem: problem.duration, horizon=3, every=1)
    >>> len(repair_gym.evaluate("toy", {"shortest": agent}, episodes=2, progress=False).episodes)
    2
    """

    def __init__(
        self,
        method: Method,
        *,
        horizon: int = 3,
        every: int | str = 1,
        budget: float = 1.0,
        left_shift: bool = True,
        objective: str = "flights",
    ) -> None:
        check_method(method, objective, left_shift)
        if objective != "flights" and method in RULES:
            raise InputError(f"Only lbbd and cp pursue objective={objective}, and no rule does.")
        self.method, self.left_shift, self.objective = method, left_shift, objective
        self.horizon = check_whole_number("horizon", horizon, 1)
        self.every = None if every == "f" else check_whole_number('every (unless "f")', every, 1)
        self.budget = check_limit("budget", budget)
        warm_up(method if isinstance(method, str) else "dispatch")
        self.reset()

    def reset(self, seed: int | None = None) -> None:
        """Forget the plan. The methods draw no random numbers, so `seed` is not used."""
        self.counts = {"plans": 0, "proved": 0, "fallbacks": 0}
        self._agenda: Agenda | None = None
        self._round = 0

    def _act_on_checked(self, observation: Observation) -> NDArray[np.float32]:
        """Plan anew if it is time to, and carry out the plan up to the next check."""
        now = observation["time"][0]
        landed = np.count_nonzero(observation["wave_end"][: observation["next_wave"][0]] <= now)
        waves_per_round = 1 if self.every is None else self.every
        this_round = int(landed) // waves_per_round
        if self._agenda is None or self.every is None or this_round != self._round:
            self._agenda = self._plan(observation)
            self._round = this_round
        if self._agenda is None:
            return np.ones(observation["duration"].shape, np.float32)
        return self._agenda.action(observation)

    def _plan(self, observation: Observation) -> Agenda | None:
        """Return a new plan, or None if no wave is left."""
        check_rules(self.method, observation)
        instance = build_instance(observation, self.horizon, self.objective)
        problem, budget = instance.problem, Budget(work=self.budget)
        if not problem.waves:
            return None
        self.counts["plans"] += 1
        timetable, attempt = make_plan(self.method, instance, budget, left_shift=self.left_shift)
        if attempt is not None:
            if attempt.proved and attempt.is_exact:
                self.counts["proved"] += 1
            if timetable is None or attempt.fell_back:
                self.counts["fallbacks"] += 1
        if timetable is None:
            timetable = follow_rule("dispatch", instance, budget)
        return Agenda(observation, timetable, left_shift=self.left_shift)
