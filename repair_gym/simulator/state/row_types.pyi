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

_TaskRowField: TypeAlias = Literal['aircraft', 'crew', 'duration', 'end', 'status', 'trade']
class TaskRow(_Record[_TaskRowField]):
    aircraft: int
    crew: int
    duration: int
    end: int
    status: int
    trade: int

_HeadField: TypeAlias = Literal['bay_trades', 'bays', 'by_orders', 'claimed_equipment', 'first_pin', 'first_window', 'free_bays', 'has_packages', 'ignore_capacity', 'is_certain', 'is_working', 'key', 'last_early_landing', 'logged', 'logs_waits', 'mean_wanted', 'news', 'next_arrival', 'next_check', 'next_pin', 'next_wave', 'next_window', 'oldest_wave', 'parked', 'pay_expected', 'pins', 'post_flight_factor', 'pre_flight_factor', 'spacing', 'time', 'trades_to_estimate', 'trades_to_restaff', 'trades_to_review', 'turn', 'unpaid', 'wear_percent', 'windows']
class Head(_Record[_HeadField]):
    bay_trades: int
    bays: int
    by_orders: bool
    claimed_equipment: int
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
    logs_waits: bool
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
    spacing: float
    time: int
    trades_to_estimate: int
    trades_to_restaff: int
    trades_to_review: int
    turn: int
    unpaid: float
    wear_percent: float
    windows: int

_AircraftRowField: TypeAlias = Literal['arrived', 'busy_until', 'failure_rate', 'first_released', 'lands_at', 'life', 'lot', 'next_end', 'next_ready', 'passes_post', 'passes_pre', 'running', 'status', 'type', 'waiting', 'wave', 'work']
class AircraftRow(_Record[_AircraftRowField]):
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

_RepairRowField: TypeAlias = Literal['aircraft', 'crew', 'duration', 'end', 'is_held', 'status', 'trade']
class RepairRow(_Record[_RepairRowField]):
    aircraft: int
    crew: int
    duration: int
    end: int
    is_held: bool
    status: int
    trade: int

_TradeRowField: TypeAlias = Literal['asked', 'capacity', 'duration_spread', 'first_running', 'first_shift', 'follows', 'free', 'in_order', 'is_claimed', 'job_work', 'leads', 'load', 'max_crew', 'max_duration', 'max_lead_time', 'mean_crew', 'mean_duration', 'median_duration', 'min_crew', 'min_duration', 'min_lead_time', 'needs_bay', 'next_end', 'next_expected_end', 'next_parts', 'offered', 'on_duty', 'parallel', 'parts_probability', 'probability', 'probability_if_first', 'queue', 'running', 'shift_count', 'smallest_crew', 'waiting', 'work_scale']
class TradeRow(_Record[_TradeRowField]):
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

_TypeRowField: TypeAlias = Literal['available', 'coming', 'failures', 'first', 'has_outlook', 'life', 'mean_needs', 'size', 'supply']
class TypeRow(_Record[_TypeRowField]):
    available: float
    coming: float
    failures: float
    first: int
    has_outlook: bool
    life: float
    mean_needs: float
    size: int
    supply: float

_WaveRowField: TypeAlias = Literal['coverage', 'end', 'failures', 'ready', 'start', 'wanted']
class WaveRow(_Record[_WaveRowField]):
    coverage: float
    end: int
    failures: int
    ready: int
    start: int
    wanted: int

_VisitRowField: TypeAlias = Literal['end_of_plans', 'first_plan', 'has_bay', 'next_arrival', 'next_due', 'open_trades']
class VisitRow(_Record[_VisitRowField]):
    end_of_plans: int
    first_plan: int
    has_bay: int
    next_arrival: int
    next_due: int
    open_trades: int

_ShiftRowField: TypeAlias = Literal['absent', 'crew', 'end', 'every', 'start', 'trade']
class ShiftRow(_Record[_ShiftRowField]):
    absent: int
    crew: int
    end: int
    every: int
    start: int
    trade: int

_RosterSpanField: TypeAlias = Literal['crew', 'until']
class RosterSpan(_Record[_RosterSpanField]):
    crew: int
    until: int

_BacklogRowField: TypeAlias = Literal['area', 'back', 'duration', 'expected_end', 'first', 'first_awaiting_parts', 'first_waiting', 'front', 'last', 'least_crew', 'not_before', 'order', 'running', 'waiting']
class BacklogRow(_Record[_BacklogRowField]):
    area: int
    back: int
    duration: int
    expected_end: int
    first: int
    first_awaiting_parts: int
    first_waiting: int
    front: int
    last: int
    least_crew: int
    not_before: int
    order: int
    running: int
    waiting: int

_OrderRowField: TypeAlias = Literal['actual', 'ahead', 'aircraft', 'arrives', 'behind', 'crew', 'due', 'duration', 'end', 'expected_end', 'has_logged_wait', 'logged_cause', 'logged_obstacle', 'not_before', 'paused', 'pin', 'released', 'rng_key', 'started', 'status', 'trade', 'unmet', 'visit', 'worked']
class OrderRow(_Record[_OrderRowField]):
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
    has_logged_wait: bool
    logged_cause: int
    logged_obstacle: int
    not_before: int
    paused: int
    pin: int
    released: int
    rng_key: np.uint64
    started: int
    status: int
    trade: int
    unmet: int
    visit: int
    worked: int

_OrderExtrasRowField: TypeAlias = Literal['first_in_group', 'first_link', 'group_trades', 'is_offered', 'kinds', 'links']
class OrderExtrasRow(_Record[_OrderExtrasRowField]):
    first_in_group: int
    first_link: int
    group_trades: int
    is_offered: bool
    kinds: int
    links: int

_LinkRowField: TypeAlias = Literal['after', 'before']
class LinkRow(_Record[_LinkRowField]):
    after: int
    before: int

_EquipmentRowField: TypeAlias = Literal['count', 'free']
class EquipmentRow(_Record[_EquipmentRowField]):
    count: int
    free: int

_ProfileStepField: TypeAlias = Literal['free', 'is_reduced', 'time']
class ProfileStep(_Record[_ProfileStepField]):
    free: int
    is_reduced: bool
    time: int

_EventRowField: TypeAlias = Literal['aircraft', 'cause', 'crew', 'duration', 'kind', 'not_before', 'obstacle', 'order', 'subject', 'time']
class EventRow(_Record[_EventRowField]):
    aircraft: int
    cause: int
    crew: int
    duration: int
    kind: int
    not_before: int
    obstacle: int
    order: int
    subject: int
    time: int

class Tables:
    tasks: _Rows[TaskRow, _TaskRowField]
    head: Head
    aircraft: _Rows[AircraftRow, _AircraftRowField]
    repairs: _Grid[RepairRow, _RepairRowField]
    trades: _Rows[TradeRow, _TradeRowField]
    types: _Rows[TypeRow, _TypeRowField]
    members: Numbers
    waiting: Numbers
    running: Numbers
    waves: _Rows[WaveRow, _WaveRowField]
    needs: Numbers
    flights: Numbers
    visits: _Rows[VisitRow, _VisitRowField]
    after: Numbers
    shifts: _Rows[ShiftRow, _ShiftRowField]
    rosters: _Grid[RosterSpan, _RosterSpanField]
    backlogs: _Grid[BacklogRow, _BacklogRowField]
    orders: _Rows[OrderRow, _OrderRowField]
    order_extras: _Rows[OrderExtrasRow, _OrderExtrasRowField]
    links: _Rows[LinkRow, _LinkRowField]
    equipment: _Rows[EquipmentRow, _EquipmentRowField]
    uses: Numbers
    plans: Numbers
    pins: Numbers
    windows: Numbers
    scratch: Numbers
    candidates: Numbers
    profile: _Rows[ProfileStep, _ProfileStepField]
    starts: Numbers
    log: _Rows[EventRow, _EventRowField]
