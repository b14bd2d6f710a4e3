"""What a shop is: the validated `Scenario` and its entities. It knows nothing of files."""

from .entities import Aircraft, Checks, Equipment, Repair, Shift, Trade, Wave
from .errors import InputWarning
from .scenario import Scenario

__all__ = [
    "Aircraft",
    "Checks",
    "Equipment",
    "InputWarning",
    "Repair",
    "Scenario",
    "Shift",
    "Trade",
    "Wave",
]
