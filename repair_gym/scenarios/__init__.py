"""The validated description of a shop, and its files."""

from .files import read_scenario, save_scenario
from .scenario import Aircraft, Checks, Repair, Scenario, Trade, Wave

__all__ = [
    "Aircraft",
    "Checks",
    "Repair",
    "Scenario",
    "Trade",
    "Wave",
    "read_scenario",
    "save_scenario",
]
