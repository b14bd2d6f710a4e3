"""Estimating a scenario's failure rates and repairs from a log of past work.

`fitter` takes these steps in order:

1. `log_file` finds the log's table, `entries` reads its rows, and `period` finds the days covered.
2. `work` settles each row's duration and crew, and `failures` groups the rows into failures.
3. `trades` estimates each trade's repairs, with the Kaplan-Meier estimator for jobs still open.
4. `fleet` estimates the failure rates, by the empirical Bayes shrinkage in `rates`. The flights
   behind them come from a simulation of the flying `programme`.
5. `holdout` makes a hold-out check, and `account` and `printout` report on the `result`.
"""

from .fitter import fit
from .result import Fit

__all__ = ["Fit", "fit"]
