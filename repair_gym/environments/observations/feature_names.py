"""The observation of ``RepairShopDispatch-v0``: scaled features of each aircraft and of the shop.

Every feature lies in [0, 1]. None depends on the order of the aircraft, types or trades, or on
the time unit: times count in mean gaps between take-offs. A quantity with no upper end is
squashed as x / (1 + x).

Some terms recur:

- The *asking trade* is the one whose turn it is to pick.
- *Work* is duration × crew, as a share of what the whole trade can do between two take-offs.
- An aircraft's *life* is the expected number of its flights before it fails, with later flights
  discounted.
- A type's *supply* is the expected number of its aircraft that will pass a take-off check with no
  further decision.
"""

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from ...model.facts import Sizes

Features = NDArray[np.float32]

AIRCRAFT_FEATURES = (
    "real",  # 0 for padding.
    "legal",  # Its repair in the asking trade waits, and fits the free crew.
    "ready",
    "flying",
    "passes_pre",  # Its probabilities of passing the checks before and after a flight.
    "passes_post",
    "life",
    "work",  # Its waiting work, with busier trades weighing more.
    "type_supply",  # Its type's aircraft that need no further decision, against the mean needs.
    # The rest describe starting its repair now, and are 0 unless that is legal.
    "duration",
    "crew",
    "crew_left",
    "repair_work",
    "other_repairs",
    "overrun",  # How long after this repair its others would end, at best.
    "waves_missed",  # Take-offs before it could be ready.
    "slack",  # From then to the first wave that it can make.
    "first_shortage",  # Its type's needs in that wave, less the supply. 0.5 is none.
    "first_worth",  # What one aircraft adds to that wave's coverage, against the mean wave's.
    "second_shortage",
    "priority",  # Life for each unit of work, against the best in this trade's queue.
)
SHOP_FEATURES = (
    "waves_left",
    "few_waves_left",
    "time_to_check",
    "time_to_wave",
    "time_to_second_wave",
    "time_to_fourth_wave",
    "fleet_size",
    "fleet_life",  # The lives of the aircraft that need no further decision, against the needs.
    "first_coverage",  # Rough forecasts for the next two waves.
    "second_coverage",
    "later_worth",
    "failures_at_check",  # The expected number.
    "job_work",  # A mean job's work in the busiest trade.
    # The rest describe the asking trade, and are 0 when none asks.
    "load",
    "free",
    "queue_work",
    "queued",
    "legal",
    "time_to_end",  # Until its next repair ends.
    "time_to_any_end",
    "best_priority",  # Of the best repair in its queue, whether or not that fits now.
    "best_crew",
    "best_wait",  # Until it fits, if nothing else starts.
)
# Only a source with a working shop has the two lists below. For a paper shop there, all are 0.
AIRCRAFT_WORKING_FEATURES = (
    "visit_soon",  # 1 if a planned repair is due now, and 0 if none is planned.
    "held",  # Its repair in the asking trade waits for parts or for another trade.
    # The rest describe starting its repair now, and are 0 unless that is legal.
    "time_to_end",  # With the hours in which too few are on duty.
    "pauses",  # 1 if it is expected to pause.
    "holds_up",  # Its waiting work in the trades that come after this one.
    "later_orders",  # The number of its other orders in this trade.
    "parts_wait",  # Until the parts of its next repair in every trade are there.
    "time_to_ready",  # At best.
)
# These describe the asking trade, and are 0 when none asks.
SHOP_WORKING_FEATURES = (
    "on_duty",  # As a share of the capacity, like the next two.
    "next_crew",
    "mean_crew",
    "time_to_shift_end",  # Until its crew changes, or 1 if it is not about to.
    "paused",  # The number of its repairs that are paused.
    "held",  # The number that wait for parts or for another trade.
    "time_to_parts",  # Until parts next come, or 1 if none are awaited.
    "spread",  # Of its real durations around their estimates.
)


def feature_space(sizes: Sizes) -> spaces.Dict:
    """Return the observation space. `trade` marks the trade that is asking."""
    shapes: dict[str, tuple[int, ...]] = {
        "aircraft": (sizes.aircraft, len(AIRCRAFT_FEATURES)),
        "shop": (len(SHOP_FEATURES),),
        "trade": (sizes.trades,),
    }
    if sizes.has_order_table:
        shapes["aircraft_working"] = sizes.aircraft, len(AIRCRAFT_WORKING_FEATURES)
        shapes["shop_working"] = (len(SHOP_WORKING_FEATURES),)
    return spaces.Dict({key: spaces.Box(0, 1, shape, np.float32) for key, shape in shapes.items()})


def feature_record(names: tuple[str, ...]) -> np.dtype[np.void]:
    """Return the type through which compiled code writes a row of features by name."""
    return np.dtype([(name, np.float32) for name in names], align=True)
