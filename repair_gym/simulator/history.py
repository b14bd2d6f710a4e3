"""What happened in an episode, gathered from the simulator's log."""

from dataclasses import dataclass, field

from ..model import Scenario
from .state import ARRIVED, STARTED, Block, Sizes, open_shop


@dataclass
class RepairRecord:
    """A repair that has arrived. If it was running at time 0, `duration` is the time left."""

    aircraft: str
    trade: str
    arrived: int
    duration: int
    crew: int
    start: int | None = None


@dataclass
class WaveRecord:
    """A wave that has taken off."""

    start: int
    end: int
    flown: list[str] = field(default_factory=list)
    coverage: float = 0.0


class History:
    """An episode up to `time`. The scenario's own repairs come first."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.time = 0
        self.repairs: list[RepairRecord] = []
        self.waves: list[WaveRecord] = []
        self._latest: dict[tuple[int, int], RepairRecord] = {}

    def read_log(self, block: Block) -> None:
        """Take in the events since the last call, and empty the log."""
        shop = open_shop(block)
        self.time = int(shop.head["time"])
        for wave in shop.waves[len(self.waves) : shop.head["next_wave"]]:
            times = int(wave["start"]), int(wave["end"])
            self.waves.append(WaveRecord(*times, coverage=float(wave["coverage"])))
        for kind, time, aircraft, subject, duration, crew in shop.log[
            : shop.head["logged"]
        ].tolist():
            name = self.scenario.aircraft[aircraft].name
            if kind == ARRIVED:
                repair = RepairRecord(
                    name, self.scenario.trades[subject].name, time, duration, crew
                )
                self._latest[aircraft, subject] = repair
                self.repairs.append(repair)
            elif kind == STARTED:
                self._latest[aircraft, subject].start = time
            else:
                self.waves[subject].flown.append(name)
        shop.head["logged"] = 0


def log_size(sizes: Sizes) -> int:
    """Return the most events in one step: a start and two arrivals of each repair, and flights."""
    return sizes.aircraft * (3 * sizes.trades + sizes.waves)
