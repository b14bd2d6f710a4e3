"""A reference model of the shop in plain Python, against which the simulator is tested.

It shares no code with the simulator, and works another way: time moves in ticks of one unit, and
every question is answered anew from the list of orders. It draws the same common random numbers, so
the two must give the same episodes.
"""

import math
from dataclasses import dataclass, field
from functools import cache

import numpy as np

# The streams of an episode's key, and the purposes of an aircraft's numbers in one check.
TAKE_OFF, LANDING, OVERRUNS = 0, 1, 4
FAILURE, FLYING_LOT, TRADE_NEEDED, DURATION, CREW, PARTS_NEEDED, LEAD_TIME, OVERRUN = range(8)


def fold_in(key, *path):
    """The key at the end of a path of parts, each mixed in by SplitMix64."""
    for part in path:
        key = (key + (part + 1) * 0x9E3779B97F4A7C15) % 2**64
        key = ((key ^ key >> 30) * 0xBF58476D1CE4E5B9) % 2**64
        key = ((key ^ key >> 27) * 0x94D049BB133111EB) % 2**64
        key ^= key >> 31
    return key


def uniform(key, *path):
    return (fold_in(key, *path) >> 11) / 2**53


def normal(key):
    return math.sqrt(-2 * math.log(1 - uniform(key, 0))) * math.cos(2 * math.pi * uniform(key, 1))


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

    row: int = 0
    after: tuple = ()
    uses: dict = field(default_factory=dict)
    due: int | None = None
    visit: str | None = None
    pin: int | None = None

    @property
    def has_ended(self):
        return len(self.ticks) == self.actual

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
        self.orders, self.in_bays, self.by_orders = [], set(), False
        self.on_duty, self.earlier_trades = cache(self.on_duty), cache(self.earlier_trades)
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
        key = fold_in(self.key, OVERRUNS, aircraft, trade, rank)
        actual = self.actual(trade, repair.duration, key)
        order = Order(aircraft, trade, repair.duration, repair.crew, actual, repair.id)
        order.not_before, order.arrives = repair.not_before, repair.arrives or repair.due or 0
        order.after, order.due, order.pin = repair.after, repair.due, repair.pin
        order.visit = repair.visit
        order.uses = dict(self.trades[trade].uses if repair.uses is None else repair.uses)
        order.row = self.first_row(aircraft, trade) + rank
        if repair.due is not None:
            order.not_before = repair.not_before or 0
        if repair.started and not repair.not_before:
            order.start = -1
            if "a bay" in self.needs(order):
                self.in_bays.add(aircraft)
        self.orders.append(order)

    def first_row(self, aircraft, trade):
        """Each aircraft and trade has a row for each of its repairs, and one for a failure."""
        names = [(p.name, t.name) for p in self.scenario.aircraft for t in self.trades]
        before = names[: aircraft * len(self.trades) + trade]
        if not self.scenario.is_working:
            return len(before)
        own = sum((repair.aircraft, repair.trade) in before for repair in self.scenario.repairs)
        return len(before) + own

    def actual(self, trade, estimate, key):
        spread = self.trades[trade].duration_spread
        return max(1, round(estimate * math.exp(spread * normal(fold_in(key, 0)))))

    @property
    def is_over(self):
        return len(self.flown) == len(self.scenario.waves)

    # The rules

    def on_duty(self, trade, time):
        shifts = [shift for shift in self.scenario.shifts if shift.trade == self.trades[trade].name]
        now = [s for s in shifts if 0 <= (time - s.start) % (s.every or 2**40) < s.end - s.start]
        now = [s for s in now if s.since is None or time - (time - s.start) % s.every >= s.since]
        staffing = [shift for shift in now if not shift.absent]
        crew = self.trades[trade].capacity
        if any(shift.every and shift.crew for shift in shifts):
            crew = sum(shift.crew for shift in staffing)
        if any(shift.crew == 0 for shift in staffing):
            crew = 0
        crew = next((shift.crew for shift in staffing if not shift.every), crew)
        return max(crew - sum(shift.absent or 0 for shift in now), 0)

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

    def own(self, order):
        """The orders of its aircraft that have not ended."""
        return [o for o in self.orders if o.aircraft == order.aircraft and not o.has_ended]

    def group(self, order):
        """The orders that would arrive if this one were brought forward."""
        if order.arrived is not None:
            return []
        planned = [o for o in self.own(order) if o.arrived is None]
        return [o for o in planned if (o.due, o.visit) == (order.due, order.visit)]

    def is_queued(self, order):
        return order.start is None and order.pin is None and self.has_links_met(order)

    def has_links_met(self, order):
        return not (order.after and any(other.id in order.after for other in self.own(order)))

    def has_turn(self, order):
        """Whether an order is next in its backlog, or its trade takes many at once."""
        own = [o for o in self.own(order) if o.trade == order.trade]
        group = self.group(order)
        present = [other for other in own if other.is_open or other in group]
        if self.trades[order.trade].parallel:
            return True
        if any(other.start is not None for other in present):
            return False
        queue = sorted(filter(self.is_queued, present), key=lambda other: other.not_before)
        return order.pin is not None or queue[:1] == [order]

    def lacks_only_resources(self, order):
        is_away = order.arrived is None and (order.due is None or order.aircraft in self.flying)
        if order.start is not None or is_away:
            return False
        present = [o for o in self.own(order) if o.is_open] + self.group(order)
        return (
            max(order.not_before, order.pin or 0) <= self.time
            and self.has_links_met(order)
            and not {o.trade for o in present} & self.earlier_trades(order.trade)
            and self.has_turn(order)
        )

    def needs(self, order):
        takes_bay = self.trades[order.trade].needs_bay and order.aircraft not in self.in_bays
        needs = {order.trade, *order.uses}
        if takes_bay and self.scenario.bays:
            needs.add("a bay")
        return needs

    def lacks(self, order):
        started = [other for other in self.orders if other.is_open and other.start is not None]
        free = {order.trade: self.staffed(order.trade)[1]}
        free["a bay"] = (self.scenario.bays or 0) - len(self.in_bays)
        for stock in self.scenario.equipment:
            free[stock.name] = stock.count - sum(o.uses.get(stock.name, 0) for o in started)
        wanted = {order.trade: order.crew, "a bay": 1} | order.uses
        return {need for need in self.needs(order) if wanted[need] > free[need]}

    def pinned(self):
        pinned = [o for o in self.orders if o.pin is not None and self.lacks_only_resources(o)]
        return sorted(pinned, key=lambda order: (order.pin, order.aircraft, order.trade))

    def claims(self):
        return set().union(*map(self.lacks, self.pinned()))

    def unheld(self, trade):
        """The orders that the agent could start if there were crew."""
        claims = self.claims()
        return [
            order
            for order in self.orders
            if order.trade == trade and order.pin is None and self.lacks_only_resources(order)
            if order.arrived is not None or self.by_orders
            if self.lacks(order) <= {trade} and not self.needs(order) & claims
        ]

    def startable(self, trade):
        return [order for order in self.unheld(trade) if order.crew <= self.staffed(trade)[1]]

    def start(self, order):
        for other in self.group(order):
            other.arrived = self.time
        order.start = self.time
        if "a bay" in self.needs(order):
            self.in_bays.add(order.aircraft)
        self.start_pins()

    def start_pins(self):
        if self.is_over:
            return
        claims = set()
        for order in self.pinned():
            if not self.lacks(order) and not self.needs(order) & claims:
                self.start(order)
                return
            claims |= self.lacks(order)

    def has_work(self, trade):
        """Whether a change of crew matters to a trade."""
        own = [order for order in self.orders if order.trade == trade]
        return (
            any(order.is_open and order.start is not None for order in own)
            or any(order.arrived is not None for order in self.unheld(trade))
            or trade in self.claims()
            or any(self.is_offered(order) and order.not_before <= self.time for order in own)
        )

    def is_offered(self, order):
        is_planned = order.arrived is None and order.due is not None
        return self.by_orders and is_planned and order.pin is None

    def tick(self):
        """Work for one unit of time, and return whether anything happens in the next instant."""
        trades, now = range(len(self.trades)), self.time + 1
        worked = [order for trade in trades for order in self.staffed(trade)[0]]
        changes = [t for t in trades if self.on_duty(t, now) != self.on_duty(t, now - 1)]
        is_handover = any(map(self.has_work, changes))
        is_released = any(
            (o.not_before == now and o.is_open and self.is_queued(o) and self.has_turn(o))
            or (self.is_offered(o) and o.not_before == now)
            or (o.start is None and o.pin is not None and max(o.pin, o.not_before or 0) == now)
            for o in self.orders
        )
        for order in worked:
            order.ticks.append(self.time)
        self.time = now
        in_hangar = [o for o in self.orders if o.is_open and self.trades[o.trade].needs_bay]
        self.in_bays &= {order.aircraft for order in in_hangar}
        self.land_arrive_and_take_off()
        return (
            is_released
            or now in self.check_times
            or any(not order.is_open for order in worked)
            or any(order.arrived == now for order in self.orders)
            or is_handover
        )

    # RepairShop-v0

    def step(self, action):
        if self.is_over:
            return
        self.by_orders, trades = action.ndim == 1, range(len(self.trades))
        now, next_check = self.time, min(time for time in self.check_times if time > self.time)

        def value(order):
            return action[order.row if self.by_orders else (order.aircraft, order.trade)]

        def release(order):
            return now + math.floor(max(float(value(order)), 0) * (next_check - now) + 0.5)

        def plan():
            plans = [self.schedule(trade, value, release) for trade in trades]
            starts = [pair for own in plans for pair in own.items()]
            if self.scenario.has_packages:
                return sorted(starts, key=lambda pair: (value(pair[0]), pair[0].row))
            return sorted(starts, key=lambda pair: pair[0].row)

        starts = plan()
        while self.time < next_check:
            waiting, has_started = [order for order, start in starts if start == self.time], False
            while waiting or has_started:
                if waiting and waiting[0] in self.startable(waiting[0].trade):
                    self.start(waiting.pop(0))
                    has_started = self.scenario.has_packages
                elif has_started:  # With work packages, the rest is scheduled anew.
                    starts, has_started = plan(), False
                    waiting = [order for order, start in starts if start == self.time]
                else:
                    waiting.pop(0)
            if self.tick() and self.scenario.is_working and any(map(self.startable, trades)):
                break

    def schedule(self, trade, value, release):
        """The serial schedule generation scheme, with the crew that is on duty now."""
        now, crew, starts = self.time, self.on_duty(trade, self.time), {}
        taken = [(now, max(o.duration - len(o.ticks), 1), o.crew) for o in self.staffed(trade)[0]]
        waiting = [o for o in self.unheld(trade) if o.crew <= crew and value(o) < 1]
        for order in sorted(waiting, key=lambda order: (value(order), order.row)):
            start = max(release(order), now)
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
                self.passes(aircraft, checks.post_flight_factor, (LANDING, wave, aircraft))
        for order in self.orders:
            is_due = order.arrived is None and order.arrives <= self.time
            if is_due and order.aircraft not in self.flying:
                order.arrived = self.time
                order.not_before = self.time if order.not_before is None else order.not_before
        for index, wave in enumerate(self.scenario.waves):
            if wave.start == self.time:
                self.take_off(index, wave)
        self.start_pins()

    def take_off(self, index, wave):
        checks, flown = self.scenario.checks, []
        away = {order.aircraft for order in self.orders if order.is_open} | self.flying.keys()
        ready = [aircraft for aircraft in range(len(self.rates)) if aircraft not in away]
        wanted = dict(wave.needs)
        lots = {plane: uniform(self.key, TAKE_OFF, index, plane, FLYING_LOT) for plane in ready}
        for aircraft in sorted(ready, key=lots.get):
            kind, path = self.scenario.aircraft[aircraft].type, (TAKE_OFF, index, aircraft)
            planned = [o for o in self.orders if o.aircraft == aircraft and o.arrived is None]
            may_go = all(order.due is None or wave.end <= order.due for order in planned)
            is_checked = checks.parked or (wanted.get(kind) and may_go)
            has_passed = is_checked and self.passes(aircraft, checks.pre_flight_factor, path)
            if has_passed and wanted.get(kind) and may_go:
                flown.append(aircraft)
                wanted[kind] -= 1
        self.flying |= dict.fromkeys(flown, (index, wave.end))
        self.flown.append(sorted(flown))
        self.coverage.append(len(flown) / sum(wave.needs.values()) if wave.needs else 1)
        self.ready.append(len(ready) / len(self.rates))

    def passes(self, aircraft, factor, path):
        key, has_repair = fold_in(self.key, *path), False
        if uniform(key, FAILURE) < math.exp(-factor * self.rates[aircraft]):
            return True
        for index, trade in enumerate(self.trades):
            later = self.trades[index:]
            some = 1 if has_repair else 1 - math.prod(1 - other.probability for other in later)
            if uniform(key, TRADE_NEEDED, index) * some < trade.probability:
                has_repair = True
                self.orders.append(self.draw_order(aircraft, index, trade, key))
        return False

    def draw_order(self, aircraft, index, trade, key):
        duration = one_of(trade.min_duration, trade.max_duration, uniform(key, DURATION, index))
        if trade.median_duration:
            sigma = math.sqrt(2 * math.log(trade.mean_duration / trade.median_duration))
            duration = round(
                trade.median_duration * math.exp(sigma * normal(fold_in(key, DURATION, index)))
            )
            duration = min(max(duration, trade.min_duration), trade.max_duration)
        crew = one_of(trade.min_crew, trade.max_crew, uniform(key, CREW, index))
        actual = self.actual(index, duration, fold_in(key, OVERRUN, index))
        order = Order(aircraft, index, duration, crew, actual, arrived=self.time)
        order.row, order.uses = self.first_row(aircraft, index + 1) - 1, dict(trade.uses)
        order.not_before = self.time
        if uniform(key, PARTS_NEEDED, index) < trade.parts_probability:
            share = uniform(key, LEAD_TIME, index)
            order.not_before += one_of(trade.min_lead_time, trade.max_lead_time, share)
        return order
