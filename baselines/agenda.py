"""A plan as a rescheduling agent carries it from one step to the next."""

import numpy as np

from repair_gym.agent import Observation
from repair_gym.arrays import Floats
from repair_gym.interface import Timetable, Values, is_working, observed_sizes, observed_work
from repair_gym.model.facts import PLANNED, WAITING
from repair_gym.work.table import NO_ROW


class Agenda:
    """The planned start of each work order. Repairs that arrive later are not on it, and wait.

    In a working shop, a repair that is late starts as soon as it can, in the planned order. With
    `left_shift`, one may also start early where durations are uncertain, unless that could take
    the crew of one that is planned before it.
    """

    def __init__(self, observation: Observation, timetable: Timetable, *, left_shift: bool) -> None:
        self._starts = np.where(timetable.starts < 0, np.inf, timetable.starts)
        rows = len(self._starts)
        if is_working(observation):
            self._arrives = observation["order_arrives"][:rows].copy()
            self._is_visit = observation["order_status"][:rows] == PLANNED
            # The planned order, as priorities from -1 up to 0
            self._ranks = np.argsort(np.argsort(self._starts, kind="stable")) / rows - 1
            self._may_go_early = left_shift and observation["duration_spread"].any()
        else:
            self._starts = self._starts.reshape(-1, np.count_nonzero(observation["trade_mask"]))

    def action(self, observation: Observation) -> Values:
        """Return the action that carries out the plan until the agent is asked again.

        An entry from 0 to 1 is a start, as a share of the time to the next check, and 1 means to
        wait. In a working shop, a negative entry starts as soon as it can, the lowest first.
        """
        now = int(observation["time"][0])
        time_to_check = max(int(observation["next_check"][0]) - now, 1)
        is_not_waiting = observation["repair_status"] != WAITING
        action = np.ones(is_not_waiting.shape, np.float32)
        if is_working(observation):
            values = self._order_values(observation, now, time_to_check)
            if "has_packages" in observation and observation["has_packages"][0]:
                action = np.ones(len(observation["order_mask"]), np.float32)
                action[: len(values)] = values
                action[observation["order_status"] != WAITING] = 1
                return action
            action[:] = values[observation["next_order"]]
        else:
            # A start that has passed was made, so what waits in its place is a new failure.
            shares = (self._starts - now) / time_to_check
            aircraft, trades = self._starts.shape
            np.minimum(shares, 1, out=action[:aircraft, :trades], where=shares >= 0)
        action[is_not_waiting] = 1
        return action

    def _order_values(self, observation: Observation, now: int, time_to_check: int) -> Floats:
        """Return the action's entry for each row of the order table."""
        starts = self._starts_left(observation)
        is_released = starts <= now
        if self._may_go_early:
            is_released |= starts < self._first_held(observation, starts)
        return np.where(is_released, self._ranks, np.minimum((starts - now) / time_to_check, 1))

    def _starts_left(self, observation: Observation) -> Floats:
        """Return the starts that are still to make. A new failure may have an old one's row."""
        rows = len(self._starts)
        status, arrives = observation["order_status"][:rows], observation["order_arrives"][:rows]
        is_same = self._is_visit | (arrives == self._arrives)
        return np.where(is_same & ((status == WAITING) | (status == PLANNED)), self._starts, np.inf)

    def _first_held(self, observation: Observation, starts: Floats) -> Floats:
        """Return, for each row's trade, the first start of one that waits for more than crew."""
        sizes = observed_sizes(observation)
        is_held = np.ones(len(starts), bool)
        tasks = observed_work(observation, sizes, np.zeros(sizes.aircraft, np.int64)).tasks
        tasks = tasks[tasks["row"] != NO_ROW]
        is_held[tasks["row"]] = (tasks["release"] > 0) | (tasks["last_link"] > tasks["first_link"])
        first = np.full(sizes.trades, np.inf)
        trades = observation["order_trade"][: len(starts)]
        np.minimum.at(first, trades[is_held], starts[is_held])
        return first[trades]
