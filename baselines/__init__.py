"""The paper's methods for the static problem, and the policies that reschedule with them."""

from .methods import METHODS
from .result import Result
from .solving import solve

__all__ = ["METHODS", "Result", "solve"]
