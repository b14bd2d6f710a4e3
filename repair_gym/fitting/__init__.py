"""Estimating a scenario's failure rates and repairs from a log of past work."""

from .fitter import fit
from .result import Fit

__all__ = ["Fit", "fit"]
