"""What a shop is: the validated `Scenario` and its parts. It knows nothing of files."""

from .mistakes import InputWarning
from .parts import Aircraft, Checks, Repair, Shift, Trade, Wave
from .scenario import Scenario

__all__ = ["Aircraft", "Checks", "InputWarning", "Repair", "Scenario", "Shift", "Trade", "Wave"]
