"""The shop in plain Python, tick by tick. It shares no code with the simulator."""

import math

import numpy as np


def number(key, *path):
    """The keyed number in [0, 1) at the end of a path of SplitMix64 branches."""
    for part in path:
        key = (key + (part + 1) * 0x9E3779B97F4A7C15) % 2**64
        key = ((key ^ key >> 30) * 0xBF58476D1CE4E5B9) % 2**64
        key = ((key ^ key >> 27) * 0x94D049BB133111EB) % 2**64
        key ^= key >> 31
    return (key >> 11) / 2**53


class PlainShop:
    def __init__(self, scenario, seed):
        self.scenario, self.time = scenario, 0
        self.key = int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])
        self.rates = [plane.failure_rate for plane in scenario.aircraft]
        names = [plane.name for plane in scenario.aircraft]
        trades = [trade.name for trade in scenario.trades]
        self.flying = {
            aircraft: (-1, plane.lands_at)
            for aircraft, plane in enumerate(scenario.aircraft)
            if plane.lands_at is not None
        }
        self.repairs = [
            {
                "aircraft": names.index(repair.aircraft),
                "trade": trades.index(repair.trade),
                "arrived": 0,
                "duration": repair.duration,
                "crew": repair.crew,
                "start": 0 if repair.started else None,
            }
            for repair in scenario.repairs
        ]
        self.check_times = {time for wave in scenario.waves for time in (wave.start, wave.end)}
        self.check_times |= {lands_at for _, lands_at in self.flying.values()}
        self.flown, self.coverage, self.ready = [], [], []
        self.check()

    @property
    def is_over(self):
        return len(self.flown) == len(self.scenario.waves)

    def open_repairs(self):
        return [
            r for r in self.repairs if r["start"] is None or r["start"] + r["duration"] > self.time
        ]

    def step(self, action):
        if self.is_over:
            return
        next_check = min(time for time in self.check_times if time > self.time)
        for trade, pool in enumerate(self.scenario.trades):
            repairs = [repair for repair in self.open_repairs() if repair["trade"] == trade]
            placed = [(r["start"], r) for r in repairs if r["start"] is not None]
            waiting = [r for r in repairs if r["start"] is None]
            for repair in sorted(
                waiting, key=lambda r: (action[r["aircraft"], trade], r["aircraft"])
            ):
                share = max(float(action[repair["aircraft"], trade]), 0)
                start = self.time + math.floor(share * (next_check - self.time) + 0.5)
                while any(
                    repair["crew"]
                    + sum(r["crew"] for s, r in placed if s <= tick < s + r["duration"])
                    > pool.capacity
                    for tick in range(start, start + repair["duration"])
                ):
                    start += 1
                placed.append((start, repair))
                repair["start"] = start if start < next_check else None
        self.time = next_check
        self.check()

    def check(self):
        checks = self.scenario.checks
        for aircraft, (wave, lands_at) in list(self.flying.items()):
            if lands_at == self.time:
                del self.flying[aircraft]
                self.rates[aircraft] *= 1 + checks.wear_percent / 100
                self.passes(aircraft, checks.post_flight_factor, (1, wave, aircraft))
        for index, wave in enumerate(self.scenario.waves):
            if wave.start != self.time:
                continue
            away = {repair["aircraft"] for repair in self.open_repairs()} | self.flying.keys()
            ready = [aircraft for aircraft in range(len(self.rates)) if aircraft not in away]
            passed = [a for a in ready if self.passes(a, checks.pre_flight_factor, (0, index, a))]
            passed.sort(key=lambda aircraft: number(self.key, 0, index, aircraft, 1))
            flown = []
            for kind, needs in wave.needs.items():
                flown += [a for a in passed if self.scenario.aircraft[a].type == kind][:needs]
            self.flying |= dict.fromkeys(flown, (index, wave.end))
            wanted = sum(wave.needs.values())
            self.flown.append(sorted(flown))
            self.coverage.append(len(flown) / wanted if wanted else 1)
            self.ready.append(len(ready) / len(self.rates))

    def passes(self, aircraft, factor, path):
        if number(self.key, *path, 0) < math.exp(-factor * self.rates[aircraft]):
            return True
        trades, has_repair = self.scenario.trades, False
        for index, trade in enumerate(trades):
            some = 1 if has_repair else 1 - math.prod(1 - t.probability for t in trades[index:])
            if number(self.key, *path, 2, index) * some < trade.probability:
                has_repair = True
                durations = range(trade.min_duration, trade.max_duration + 1)
                crews = range(trade.min_crew, trade.max_crew + 1)
                self.repairs.append(
                    {
                        "aircraft": aircraft,
                        "trade": index,
                        "arrived": self.time,
                        "duration": durations[
                            int(number(self.key, *path, 3, index) * len(durations))
                        ],
                        "crew": crews[int(number(self.key, *path, 4, index) * len(crews))],
                        "start": None,
                    }
                )
        return False
