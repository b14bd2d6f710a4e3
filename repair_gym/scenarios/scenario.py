"""The scenario type."""

import hashlib
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, field_validator


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Trade(_Part):
    name: str
    capacity: int
    probability: float = 0.5
    min_duration: int
    max_duration: int
    min_crew: int = 1
    max_crew: int


class Aircraft(_Part):
    name: str
    type: str
    failure_rate: float
    lands_at: int | None = None


class Wave(_Part):
    start: int
    end: int
    needs: dict[str, int]


class Repair(_Part):
    aircraft: str
    trade: str
    duration: int
    crew: int
    started: bool = False


class Checks(_Part):
    pre_flight_factor: float = 1.0
    post_flight_factor: float = 3.0
    wear_percent: float = 5.0


class Scenario(_Part):
    format: Literal[1] = 1
    name: str = "scenario"
    trades: tuple[Trade, ...]
    aircraft: tuple[Aircraft, ...]
    waves: tuple[Wave, ...]
    repairs: tuple[Repair, ...] = ()
    checks: Checks = Checks()

    @field_validator("trades", mode="before")
    @classmethod
    def _fill_in_trades(cls, trades: Any) -> Any:
        return [
            {"min_duration": r, "max_duration": 10 * r, "max_crew": trade["capacity"], **trade}
            if isinstance(trade, dict)
            else trade
            for r, trade in enumerate(trades, 1)
        ]

    @field_validator("waves")
    @classmethod
    def _sort_waves(cls, waves: tuple[Wave, ...]) -> tuple[Wave, ...]:
        return tuple(sorted(waves, key=lambda wave: wave.start))

    @property
    def types(self) -> tuple[str, ...]:
        """The aircraft types, in order of first appearance."""
        return tuple(dict.fromkeys(aircraft.type for aircraft in self.aircraft))

    def fingerprint(self) -> str:
        """Return a hash of everything but the name."""
        return hashlib.sha256(self.model_dump_json(exclude={"name"}).encode()).hexdigest()[:16]
