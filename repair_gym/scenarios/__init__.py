"""The validated description of a shop, and its files."""

from .csv_text import csv_safe
from .documents import read_document
from .files import read_scenario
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
    "csv_safe",
    "read_document",
    "read_scenario",
    "save_scenario",
]
