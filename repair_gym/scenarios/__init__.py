"""The validated description of a shop, and its files."""

from .mistakes import InputWarning
from .parts import Aircraft, Checks, Repair, Trade, Wave
from .saving import save_scenario
from .scenario import Scenario

__all__ = [
    "Aircraft",
    "Checks",
    "InputWarning",
    "Repair",
    "Scenario",
    "Trade",
    "Wave",
    "save_scenario",
]
