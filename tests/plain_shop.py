"""The shop in plain Python, tick by tick. It shares no code with the simulator."""

import math
from dataclasses import dataclass, field

import numpy as np


def branch(key, *path):
    """The key at the end of a path of SplitMix64 branches."""
    for part in path:
        key = (key + (part + 1) * 0x9E3779B97F4A7C15) % 2**64
        key = ((key ^ key >> 30) * 0xBF58476D1CE4E5B9) % 2**64
        key = ((key ^ key >> 27) * 0x94D049BB133111EB) % 2**64
        key ^= key >> 31
    return key


def number(key, *path):
    return (branch(key, *path) >> 11) / 2**53


def normal(key):
    return math.sqrt(-2 * math.log(1 - number(key, 0))) * math.cos(2 * math.pi * number(key, 1))


def one_of(low, high, share):
    return low + int(share * (high - low + 1))


@dataclass(eq=False)
class Order:
    aircraft: int
    trade: int
    duration: int
    crew: int
    actual: int
    id: str | None = None
    not_before: int | None = None
    arrives: int = 0
    arrived: int | None = None
    start: int | None = None  # −1 if it was under way at time 0.
    ticks: list = field(default_factory=list)  # The times at which it was worked on.

    @property
    def is_open(self):
        return self.arrived is not None and len(self.ticks) < self.actual

    @property
    def pieces(self):
        starts = [tick for tick in self.ticks if tick - 1 not in self.ticks]
        ends = [tick + 1 for tick in self.ticks if tick + 1 not in self.ticks]
        return [list(piece) for piece in zip(starts, ends, strict=True)]


class PlainShop:
    def __init__(self, scenario, seed):
        self.scenario, self.time, self.trades = scenario, 0, scenario.trades
        self.key = int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])
        self.rates = [plane.failure_rate for plane in scenario.aircraft]
        self.flying = {
            aircraft: (-1, plane.lands_at)
            for aircraft, plane in enumerate(scenario.aircraft)
            if plane.lands_at is not None
        }
        self.orders = []
        for repair in scenario.repairs:
            self.enter(repair)
        self.check_times = {time for wave in scenario.waves for time in (wave.start, wave.end)}
        self.check_times |= {lands_at for _, lands_at in self.flying.values()}
        self.flown, self.coverage, self.ready = [], [], []
        self.land_arrive_and_take_off()

    def enter(self, repair):
        aircraft = [plane.name for plane in self.scenario.aircraft].index(repair.aircraft)
        trade = [trade.name for trade in self.trades].index(repair.trade)
        rank = sum((order.aircraft, order.trade) == (aircraft, trade) for order in self.orders)
        actual = self.actual(trade, repair.duration, branch(self.key, 4, aircraft, trade, rank))
        order = Order(aircraft, trade, repair.duration, repair.crew, actual, repair.id)
        order.not_before, order.arrives = repair.not_before, repair.arrives or 0
        order.start = -1 if repair.started else None
        self.orders.append(order)

    def actual(self, trade, estimate, luck):
        spread = self.trades[trade].duration_spread
        return max(1, round(estimate * math.exp(spread * normal(branch(luck, 0)))))

    @property
    def is_over(self):
        return len(self.flown) == len(self.scenario.waves)

    # The rules

    def on_duty(self, trade, time):
        shifts = [shift for shift in self.scenario.shifts if shift.trade == self.trades[trade].name]
        for shift in shifts:
            if not shift.every and shift.start <= time < shift.end:
                return shift.crew
        regular = [shift for shift in shifts if shift.every]
        if not regular:
            return self.trades[trade].capacity
        return sum(s.crew for s in regular if (time - s.start) % s.every < s.end - s.start)

    def open_orders(self, trade):
        return [order for order in self.orders if order.is_open and order.trade == trade]

    def staffed(self, trade):
        """The started repairs that are worked on now, and the crew that is left."""
        started = [order for order in self.open_orders(trade) if order.start is not None]
        staffed, left = [], self.on_duty(trade, self.time)
        for order in sorted(started, key=lambda order: (order.start, order.aircraft)):
            if order.crew <= left:
                staffed, left = [*staffed, order], left - order.crew
        return staffed, left

    def earlier_trades(self, trade):
        direct = {
            n for n, other in enumerate(self.trades) if other.name in self.trades[trade].after
        }
        return direct.union(*map(self.earlier_trades, direct))

    def next_orders(self, trade):
        """Each aircraft's next order in a trade, if it has not started."""
        orders = self.open_orders(trade)
        orders.sort(key=lambda order: (order.start is None, order.not_before))
        first = {order.aircraft: order for order in reversed(orders)}
        return [order for order in first.values() if order.start is None]

    def unheld(self, trade):
        earlier = self.earlier_trades(trade)
        held = {order.aircraft for other in earlier for order in self.open_orders(other)}
        orders = self.next_orders(trade)
        return [o for o in orders if o.not_before <= self.time and o.aircraft not in held]

    def startable(self, trade):
        return [order for order in self.unheld(trade) if order.crew <= self.staffed(trade)[1]]

    def tick(self):
        """Work for one unit of time, and return whether anything happens in the next instant."""
        trades = range(len(self.trades))
        worked = [order for trade in trades for order in self.staffed(trade)[0]]
        has_work = [
            self.unheld(trade) or any(o.start is not None for o in self.open_orders(trade))
            for trade in trades
        ]
        for order in worked:
            order.ticks.append(self.time)
        self.time += 1
        now = self.time
        parts_come = any(o.not_before == now for trade in trades for o in self.next_orders(trade))
        self.land_arrive_and_take_off()
        return (
            parts_come
            or now in self.check_times
            or any(not order.is_open for order in worked)
            or any(order.arrived == now for order in self.orders)
            or any(has_work[t] and self.on_duty(t, now) != self.on_duty(t, now - 1) for t in trades)
        )

    # RepairShop-v0

    def step(self, action):
        if self.is_over:
            return
        next_check = min(time for time in self.check_times if time > self.time)
        trades, starts = range(len(self.trades)), {}
        for trade in trades:
            starts |= self.place(trade, action, next_check - self.time)
        while self.time < next_check:
            for order in sorted(starts, key=lambda order: order.aircraft):
                if starts[order] == self.time and order in self.startable(order.trade):
                    order.start = self.time
            if self.tick() and self.scenario.is_working and any(map(self.startable, trades)):
                break

    def place(self, trade, action, gap):
        """Plan with the crew that is on duty now, and with the estimates."""
        now, crew, starts = self.time, self.on_duty(trade, self.time), {}
        taken = [(now, max(o.duration - len(o.ticks), 1), o.crew) for o in self.staffed(trade)[0]]
        waiting = [order for order in self.unheld(trade) if order.crew <= crew]
        for order in sorted(waiting, key=lambda o: (action[o.aircraft, trade], o.aircraft)):
            start = now + math.floor(max(float(action[order.aircraft, trade]), 0) * gap + 0.5)
            while any(
                order.crew
                + sum(busy for since, length, busy in taken if 0 <= tick - since < length)
                > crew
                for tick in range(start, start + order.duration)
            ):
                start += 1
            taken.append((start, order.duration, order.crew))
            starts[order] = start
        return starts

    # Checks

    def land_arrive_and_take_off(self):
        checks = self.scenario.checks
        for aircraft, (wave, lands_at) in list(self.flying.items()):
            if lands_at == self.time:
                del self.flying[aircraft]
                self.rates[aircraft] *= 1 + checks.wear_percent / 100
                self.passes(aircraft, checks.post_flight_factor, (1, wave, aircraft))
        for order in self.orders:
            is_due = order.arrived is None and order.arrives <= self.time
            if is_due and order.aircraft not in self.flying:
                order.arrived = self.time
                order.not_before = self.time if order.not_before is None else order.not_before
        for index, wave in enumerate(self.scenario.waves):
            if wave.start == self.time:
                self.take_off(index, wave)

    def take_off(self, index, wave):
        checks, flown = self.scenario.checks, []
        away = {order.aircraft for order in self.orders if order.is_open} | self.flying.keys()
        ready = [aircraft for aircraft in range(len(self.rates)) if aircraft not in away]
        wanted = dict(wave.needs)
        for aircraft in sorted(ready, key=lambda aircraft: number(self.key, 0, index, aircraft, 1)):
            kind, path = self.scenario.aircraft[aircraft].type, (0, index, aircraft)
            is_checked = checks.parked or wanted.get(kind)
            has_passed = is_checked and self.passes(aircraft, checks.pre_flight_factor, path)
            if has_passed and wanted.get(kind):
                flown.append(aircraft)
                wanted[kind] -= 1
        self.flying |= dict.fromkeys(flown, (index, wave.end))
        self.flown.append(sorted(flown))
        self.coverage.append(len(flown) / sum(wave.needs.values()) if wave.needs else 1)
        self.ready.append(len(ready) / len(self.rates))

    def passes(self, aircraft, factor, path):
        luck, has_repair = branch(self.key, *path), False
        if number(luck, 0) < math.exp(-factor * self.rates[aircraft]):
            return True
        for index, trade in enumerate(self.trades):
            later = self.trades[index:]
            some = 1 if has_repair else 1 - math.prod(1 - other.probability for other in later)
            if number(luck, 2, index) * some < trade.probability:
                has_repair = True
                self.orders.append(self.draw_order(aircraft, index, trade, luck))
        return False

    def draw_order(self, aircraft, index, trade, luck):
        duration = one_of(trade.min_duration, trade.max_duration, number(luck, 3, index))
        if trade.median_duration:
            sigma = math.sqrt(2 * math.log(trade.mean_duration / trade.median_duration))
            duration = round(
                trade.median_duration * math.exp(sigma * normal(branch(luck, 3, index)))
            )
            duration = min(max(duration, trade.min_duration), trade.max_duration)
        crew = one_of(trade.min_crew, trade.max_crew, number(luck, 4, index))
        actual = self.actual(index, duration, branch(luck, 7, index))
        order = Order(aircraft, index, duration, crew, actual, arrived=self.time)
        lead_time = one_of(trade.min_lead_time, trade.max_lead_time, number(luck, 6, index))
        order.not_before = self.time + lead_time * (
            number(luck, 5, index) < trade.parts_probability
        )
        return order
