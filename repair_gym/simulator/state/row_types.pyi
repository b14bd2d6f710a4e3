# `make stubs` writes this file from the declarations in tables.py and model/facts.py.

from collections.abc import Iterator
from typing import Any, Generic, Literal, Self, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[Any]
_Index: TypeAlias = int | np.integer[Any]
_Row = TypeVar("_Row")
_Field = TypeVar("_Field", bound=str)

class _Rows(Generic[_Row, _Field]):
    @overload
    def __getitem__(self, index: _Index) -> _Row: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    @overload
    def __getitem__(self, index: _Field | list[str] | Numbers) -> Any: ...
    def __setitem__(self, field: _Field, value: Any) -> None: ...
    def __iter__(self) -> Iterator[_Row]: ...
    def __len__(self) -> int: ...

class _Grid(Generic[_Row, _Field]):
    @overload
    def __getitem__(self, index: tuple[_Index, _Index]) -> _Row: ...
    @overload
    def __getitem__(self, index: _Index | tuple[slice, _Index]) -> _Rows[_Row, _Field]: ...
    @overload
    def __getitem__(self, index: _Field) -> Numbers: ...

class _Record(Generic[_Field]):
    def __getitem__(self, field: _Field) -> Any: ...
    def __setitem__(self, field: _Field, value: Any) -> None: ...

_TaskField: TypeAlias = Literal['aircraft', 'crew', 'duration', 'end', 'status', 'trade']
class Task(_Record[_TaskField]):
    aircraft: int
    crew: int
    duration: int
    end: int
    status: int
    trade: int

_HeadField: TypeAlias = Literal['bay_trades', 'bays', 'by_orders', 'claimed', 'explains', 'first_pin', 'first_window', 'free_bays', 'has_packages', 'ignore_capacity', 'is_certain', 'is_working', 'key', 'last_early_landing', 'logged', 'mean_wanted', 'news', 'next_arrival', 'next_check', 'next_pin', 'next_wave', 'next_window', 'oldest_wave', 'parked', 'pay_expected', 'pins', 'post_flight_factor', 'pre_flight_factor', 'restaffed', 'spacing', 'time', 'turn', 'unestimated', 'unpaid', 'unsettled', 'wear_percent', 'windows']
class Head(_Record[_HeadField]):
    bay_trades: int
    bays: int
    by_orders: bool
    claimed: int
    explains: bool
    first_pin: int
    first_window: int
    free_bays: int
    has_packages: int
    ignore_capacity: int
    is_certain: bool
    is_working: int
    key: np.uint64
    last_early_landing: int
    logged: int
    mean_wanted: float
    news: int
    next_arrival: int
    next_check: int
    next_pin: int
    next_wave: int
    next_window: int
    oldest_wave: int
    parked: int
    pay_expected: bool
    pins: int
    post_flight_factor: float
    pre_flight_factor: float
    restaffed: int
    spacing: float
    time: int
    turn: int
    unestimated: int
    unpaid: float
    unsettled: int
    wear_percent: float
    windows: int

_PlaneField: TypeAlias = Literal['arrived', 'busy_until', 'failure_rate', 'first_released', 'lands_at', 'life', 'lot', 'next_end', 'next_ready', 'passes_post', 'passes_pre', 'running', 'status', 'type', 'waiting', 'wave', 'work']
class Plane(_Record[_PlaneField]):
    arrived: int
    busy_until: int
    failure_rate: float
    first_released: int
    lands_at: int
    life: float
    lot: float
    next_end: int
    next_ready: int
    passes_post: float
    passes_pre: float
    running: int
    status: int
    type: int
    waiting: int
    wave: int
    work: float

_RepairField: TypeAlias = Literal['aircraft', 'crew', 'duration', 'end', 'is_held', 'status', 'trade']
class Repair(_Record[_RepairField]):
    aircraft: int
    crew: int
    duration: int
    end: int
    is_held: bool
    status: int
    trade: int

_TradeField: TypeAlias = Literal['asked', 'capacity', 'duration_spread', 'first_running', 'first_shift', 'follows', 'free', 'in_order', 'is_claimed', 'job_work', 'leads', 'load', 'max_crew', 'max_duration', 'max_lead_time', 'mean_crew', 'mean_duration', 'median_duration', 'min_crew', 'min_duration', 'min_lead_time', 'needs_bay', 'next_end', 'next_expected_end', 'next_parts', 'offered', 'on_duty', 'parallel', 'parts_probability', 'probability', 'probability_if_first', 'queue', 'running', 'shift_count', 'smallest_crew', 'waiting', 'work_scale']
class Trade(_Record[_TradeField]):
    asked: int
    capacity: int
    duration_spread: float
    first_running: int
    first_shift: int
    follows: int
    free: int
    in_order: int
    is_claimed: bool
    job_work: float
    leads: int
    load: float
    max_crew: int
    max_duration: int
    max_lead_time: int
    mean_crew: float
    mean_duration: float
    median_duration: float
    min_crew: int
    min_duration: int
    min_lead_time: int
    needs_bay: int
    next_end: int
    next_expected_end: int
    next_parts: int
    offered: int
    on_duty: int
    parallel: int
    parts_probability: float
    probability: float
    probability_if_first: float
    queue: int
    running: int
    shift_count: int
    smallest_crew: int
    waiting: int
    work_scale: float

_GroupField: TypeAlias = Literal['available', 'coming', 'failures', 'first', 'has_outlook', 'life', 'mean_needs', 'size', 'supply']
class Group(_Record[_GroupField]):
    available: float
    coming: float
    failures: float
    first: int
    has_outlook: bool
    life: float
    mean_needs: float
    size: int
    supply: float

_WaveField: TypeAlias = Literal['coverage', 'end', 'failures', 'ready', 'start', 'wanted']
class Wave(_Record[_WaveField]):
    coverage: float
    end: int
    failures: int
    ready: int
    start: int
    wanted: int

_VisitField: TypeAlias = Literal['end_of_plans', 'first_plan', 'has_bay', 'next_arrival', 'next_due', 'open_trades']
class Visit(_Record[_VisitField]):
    end_of_plans: int
    first_plan: int
    has_bay: int
    next_arrival: int
    next_due: int
    open_trades: int

_ShiftField: TypeAlias = Literal['absent', 'crew', 'end', 'every', 'start', 'trade']
class Shift(_Record[_ShiftField]):
    absent: int
    crew: int
    end: int
    every: int
    start: int
    trade: int

_SpanField: TypeAlias = Literal['crew', 'until']
class Span(_Record[_SpanField]):
    crew: int
    until: int

_BacklogField: TypeAlias = Literal['area', 'back', 'coming', 'duration', 'expected_end', 'first', 'first_waiting', 'front', 'last', 'least_crew', 'not_before', 'order', 'running', 'waiting']
class Backlog(_Record[_BacklogField]):
    area: int
    back: int
    coming: int
    duration: int
    expected_end: int
    first: int
    first_waiting: int
    front: int
    last: int
    least_crew: int
    not_before: int
    order: int
    running: int
    waiting: int

_OrderField: TypeAlias = Literal['actual', 'ahead', 'aircraft', 'arrives', 'behind', 'crew', 'due', 'duration', 'end', 'expected_end', 'not_before', 'paused', 'pin', 'reason', 'released', 'rng_key', 'started', 'status', 'trade', 'unmet', 'visit', 'worked']
class Order(_Record[_OrderField]):
    actual: int
    ahead: int
    aircraft: int
    arrives: int
    behind: int
    crew: int
    due: int
    duration: int
    end: int
    expected_end: int
    not_before: int
    paused: int
    pin: int
    reason: int
    released: int
    rng_key: np.uint64
    started: int
    status: int
    trade: int
    unmet: int
    visit: int
    worked: int

_OrderExtrasField: TypeAlias = Literal['first_in_group', 'first_link', 'group_trades', 'is_offered', 'kinds', 'links']
class OrderExtras(_Record[_OrderExtrasField]):
    first_in_group: int
    first_link: int
    group_trades: int
    is_offered: bool
    kinds: int
    links: int

_LinkField: TypeAlias = Literal['after', 'before']
class Link(_Record[_LinkField]):
    after: int
    before: int

_StockField: TypeAlias = Literal['count', 'free']
class Stock(_Record[_StockField]):
    count: int
    free: int

_ProfileField: TypeAlias = Literal['free', 'is_reduced', 'time']
class Profile(_Record[_ProfileField]):
    free: int
    is_reduced: bool
    time: int

_EventField: TypeAlias = Literal['aircraft', 'crew', 'duration', 'kind', 'not_before', 'order', 'subject', 'time']
class Event(_Record[_EventField]):
    aircraft: int
    crew: int
    duration: int
    kind: int
    not_before: int
    order: int
    subject: int
    time: int

class Tables:
    tasks: _Rows[Task, _TaskField]
    head: Head
    aircraft: _Rows[Plane, _PlaneField]
    repairs: _Grid[Repair, _RepairField]
    trades: _Rows[Trade, _TradeField]
    types: _Rows[Group, _GroupField]
    members: Numbers
    waiting: Numbers
    running: Numbers
    waves: _Rows[Wave, _WaveField]
    needs: Numbers
    flights: Numbers
    visits: _Rows[Visit, _VisitField]
    after: Numbers
    shifts: _Rows[Shift, _ShiftField]
    rosters: _Grid[Span, _SpanField]
    backlogs: _Grid[Backlog, _BacklogField]
    orders: _Rows[Order, _OrderField]
    order_extras: _Rows[OrderExtras, _OrderExtrasField]
    links: _Rows[Link, _LinkField]
    equipment: _Rows[Stock, _StockField]
    uses: Numbers
    plans: Numbers
    pins: Numbers
    windows: Numbers
    scratch: Numbers
    placing: Numbers
    profile: _Rows[Profile, _ProfileField]
    starts: Numbers
    log: _Rows[Event, _EventField]
