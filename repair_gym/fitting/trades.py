"""Each trade's probability, durations, spread and crews, from the repairs in a log.

- The probabilities are those at which the model needs each trade as often as the log did.
- Durations are log-normal, with the sample's mean and geometric mean, unless a likelihood ratio
  clearly favours a uniform distribution. A job that is still open is a right-censored observation,
  and enters through the Kaplan-Meier estimator (Kaplan and Meier, 1958).
- The spread is the standard deviation of the logarithm of the real duration over its estimate.
- The range of crews is found by matching the mean and the standard deviation.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..arrays import Floats
from ..model import Scenario, Trade
from ..model.defaults import most_on_duty
from ..model.limits import MAX_SPREAD, MAX_TIME
from ..model.validation.working_shop import regular_peaks
from .failures import Failure, LoggedRepair
from .work import LEAST_REPAIRS

_LEAST_SCALE = 0.02  # At this, about one failure in a hundred needs a second trade.
_LOW_TOTAL = 0.3  # Probabilities that add up to less would look like a mistake.
_UNIFORM_MARGIN = 2  # The log-likelihood by which a uniform distribution must beat the log-normal.
_CENTRE_ERRORS = 2.5  # Standard errors by which a uniform sample's mean may miss its mid-range.
_NEGLIGIBLE_CENSORING = 1.02  # If open jobs raise the mean by less, durations may still be uniform.
_UNSEEN_REPAIRS = 0.5  # What a trade that no failure needed counts as: rare, but not impossible.
_MEAN_WEIGHT = 9  # In a range of crews, the mean's squared error counts so many times the spread's.
_BIAS = 1.1  # Durations that are off by more than this factor are worth a remark.


@dataclass
class FittedTrade:
    """A trade's new keys, in the scenario's times, and the number of repairs behind each."""

    name: str
    counts: dict[str, int]
    share: float | None = None  # Of the failures, those that needed it.
    keys: dict[str, Any] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def applied_to(self, trade: Trade) -> Trade:
        """Return a trade with these keys. Its defaults keep their values, and stay defaults."""
        removed = {key for key, value in self.keys.items() if value is None}
        given = trade.model_fields_set.union(self.keys) - removed
        return Trade.model_construct(given, **vars(trade) | self.keys)


def fit_trades(failures: list[Failure], scenario: Scenario, step: int) -> list[FittedTrade]:
    """Return what the log tells of each trade. `step` is the scenario's unit of time in minutes."""
    jobs = [work for failure in failures if (work := failure.work())]
    trades_by_name = {trade.name: vars(trade) for trade in scenario.trades}
    peaks = regular_peaks(trades_by_name, [vars(shift) for shift in scenario.shifts])
    fitted = []
    for trade in scenario.trades:
        repairs = [job[trade.name] for job in jobs if trade.name in job]
        fitted.append(_fit_trade(trade, repairs, step, most_on_duty(trade, peaks)))
    if len(jobs) >= LEAST_REPAIRS and len(fitted) > 1:
        shares = np.maximum([one.counts["repairs"] for one in fitted], _UNSEEN_REPAIRS) / len(jobs)
        for one, probability in zip(fitted, probabilities_for(shares), strict=True):
            one.share = one.counts["repairs"] / len(jobs)
            one.keys["probability"] = float(f"{probability:.3g}")
            if not one.share:
                one.remarks.append(
                    f"No logged failure needed {one.name!r}, so its probability is now nearly 0. "
                    "If its work is logged elsewhere or under another name, raise it."
                )
        if sum(one.keys["probability"] for one in fitted) < _LOW_TOTAL:
            fitted[0].remarks.append(
                "Nearly every logged failure needed one trade alone. The model gives that with "
                "small probabilities, of which only the proportions matter: a failure always needs "
                "at least one trade. Give any trade that you add a small one too."
            )
    return fitted


def probabilities_for(shares: Floats) -> Floats:
    """Return the probabilities at which each trade is needed by this share of the failures.

    The model draws again while a failure needs no trade. So each probability is its share times the
    chance that a draw needs any, and that chance is the scale which is sought here.
    """

    def excess(scale: float) -> float:
        return float(1 - np.prod(1 - shares * scale) - scale)

    if shares.max() == 1:
        return shares
    if excess(_LEAST_SCALE) <= 0:
        return shares * _LEAST_SCALE
    return shares * brentq(excess, _LEAST_SCALE, 1)


def _fit_trade(trade: Trade, repairs: list[LoggedRepair], step: int, peak: int) -> FittedTrade:
    """Estimate each of a trade's keys for which the log has enough repairs."""
    ended = [work for work in repairs if not work.is_open]
    real = np.array([work.duration for work in ended if work.duration]) / step
    so_far = np.array([w.duration for w in repairs if w.duration and w.is_open]) / step
    estimates = np.array([work.estimate for work in repairs if work.estimate]) / step
    log_ratios = np.log([w.duration / w.estimate for w in ended if w.duration and w.estimate])
    crews = np.array([work.crew for work in repairs if work.crew])
    counts = {
        "repairs": len(repairs),
        "durations": len(real) if len(real) > 0 else len(estimates),
        "spread": len(log_ratios),
        "crews": len(crews),
    }
    fitted = FittedTrade(trade.name, counts)
    spread = trade.duration_spread
    # The model draws an estimate, and the real duration from that. This is a sample of the first
    # draw, if the log shows one. Without a spread, the two are the same.
    first_draws = real if spread == 0 else None
    if len(log_ratios) >= LEAST_REPAIRS:
        spread = fitted.keys["duration_spread"] = min(round(log_ratios.std(ddof=1), 3), MAX_SPREAD)
        first_draws = estimates * math.exp(log_ratios.mean())
        fitted.remarks += _remarks_on_bias(trade.name, log_ratios)
    if len(real) >= LEAST_REPAIRS:
        sample, weights = kaplan_meier(real, so_far)
        is_uncensored = np.average(sample, weights=weights) < _NEGLIGIBLE_CENSORING * real.mean()
        keys = None
        if is_uncensored and first_draws is not None:
            keys = _uniform(first_draws)
        if keys is None:
            keys = _log_normal(sample, weights, spread, trade)
        fitted.keys |= keys
    elif len(estimates) >= LEAST_REPAIRS:
        fitted.counts["durations"] = len(estimates)
        keys = _uniform(estimates)
        if keys is None:
            keys = _log_normal(estimates, None, 0, trade)
        fitted.keys |= keys
    if len(real) >= LEAST_REPAIRS and np.maximum(real, 1).mean() > _BIAS * real.mean():
        fitted.remarks.append(
            f"Many repairs in {trade.name!r} took less than the scenario's unit of time, so the "
            "model makes them too long. Give the scenario a `now`, or a smaller unit."
        )
    if len(crews) >= LEAST_REPAIRS:
        fitted.keys["min_crew"], fitted.keys["max_crew"] = crew_range(np.clip(crews, 1, peak))
        if too_large := int((crews > peak).sum()):
            fitted.remarks.append(
                f"{too_large:,} of the repairs in {trade.name!r} had more crew than the {peak} "
                f"that the scenario ever has on duty. They count as {peak}."
            )
    return fitted


def kaplan_meier(ended: Floats, so_far: Floats) -> tuple[Floats, Floats]:
    """Return the Kaplan-Meier estimate of a distribution, as sorted durations and their weights.

    `ended` holds whole durations, and `so_far` the right-censored ones of jobs that are still open.
    This is Efron's redistribute-to-the-right form: each open job shares its weight equally among
    all longer jobs. If the longest job is open, it counts as ended. The weights are not normalised.
    """
    sample = np.concatenate([ended, so_far])
    order = np.argsort(sample, kind="stable")
    longer_jobs = np.arange(len(sample))[::-1]
    is_shared = (order >= len(ended)) & (longer_jobs > 0)
    growth = np.ones(len(sample))
    growth[is_shared] += 1 / longer_jobs[is_shared]
    weights = np.cumprod(growth, dtype=np.float64)
    return sample[order][~is_shared], weights[~is_shared]


def _remarks_on_bias(name: str, log_ratios: Floats) -> Iterator[str]:
    mean = log_ratios.mean()
    error = log_ratios.std(ddof=1) / math.sqrt(len(log_ratios))
    if abs(mean) > max(math.log(_BIAS), 2 * error):
        yield (
            f"Repairs in {name!r} typically took {math.exp(mean):.2g} times their estimate. Future "
            "repairs allow for that, but the scenario's open work orders stay as they are written."
        )


def _uniform(sample: Floats) -> dict[str, Any] | None:
    """Return the keys of a uniform distribution of durations, if the sample clearly has one."""
    count = len(sample)
    low, high = sample.min(), sample.max()
    if high > low:
        # These are log-likelihoods. The true range reaches a little past the sample's.
        uniform = -count * math.log((high - low) * (count + 1) / (count - 1))
        logs = np.log(sample)
        log_normal = -count * math.log(logs.std() * math.sqrt(2 * math.pi * math.e)) - logs.sum()
        tolerance = _CENTRE_ERRORS * sample.std() / math.sqrt(count)
        is_centred = abs((low + high) / 2 - sample.mean()) <= tolerance
        if uniform < log_normal + _UNIFORM_MARGIN or not is_centred:
            return None
    ends = {"min_duration": _whole(low), "max_duration": _whole(high)}
    return ends | {"median_duration": None, "mean_duration": None}


def _log_normal(
    sample: Floats, weights: Floats | None, spread: float, trade: Trade
) -> dict[str, Any]:
    """Return the keys at which real durations have the sample's mean and geometric mean."""
    mean = float(np.average(sample, weights=weights)) * math.exp(-(spread**2) / 2)
    mean = min(max(mean, 0.01), MAX_TIME)
    median = min(max(math.exp(np.average(np.log(sample), weights=weights)), 0.01), mean)
    keys: dict[str, Any] = {
        "median_duration": float(f"{median:.4g}"),
        "mean_duration": float(f"{mean:.4g}"),
    }
    # A cut-off of the user's stays if the log agrees with it. The ends of a uniform range do not.
    if not trade.median_duration or sample.min() < trade.min_duration:
        keys["min_duration"] = None
    if not trade.median_duration or sample.max() > trade.max_duration:
        keys["max_duration"] = None
    return keys


def crew_range(crews: Floats) -> tuple[int, int]:
    """Return the range of whole numbers whose mean, above all, and spread are like the crews'."""
    mean, deviation = crews.mean(), crews.std()
    # The n whole numbers of a range have a variance of (n² − 1) / 12, which gives its half-width.
    reach = math.sqrt(3 * deviation**2 + 0.25) - 0.5
    lowest, highest = math.floor(crews.min()), math.ceil(crews.max())

    def near(value: float) -> list[int]:
        return [min(max(round(value) + offset, lowest), highest) for offset in range(-3, 4)]

    def distance(ends: tuple[int, int]) -> float:
        own = math.sqrt(((ends[1] - ends[0] + 1) ** 2 - 1) / 12)
        return _MEAN_WEIGHT * (sum(ends) / 2 - mean) ** 2 + (own - deviation) ** 2

    pairs = product(near(mean - reach), near(mean + reach))
    return min(((low, high) for low, high in pairs if low <= high), key=distance)


def _whole(duration: float) -> int:
    return min(max(round(duration), 1), MAX_TIME)
