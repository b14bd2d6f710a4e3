"""Each trade's probability, durations, spread and crews, from the repairs in a log."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..arrays import Floats
from ..model import Scenario, Trade
from ..model.limits import MAX_SPREAD, MAX_TIME
from ..model.validation.working_shop import regular_peaks
from .failures import Failure, Work
from .work import LEAST

_LEAST_SCALE = 0.02  # At this, about one failure in a hundred needs a second trade.
_LOW_TOTAL = 0.3  # Probabilities that add up to less would look like a mistake.
_MARGIN = 2  # The log-likelihood by which an even spread must beat the log-normal one.
_SAME = 1.02  # Open jobs that raise the mean by less leave an even spread as it is.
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
    pools = {trade.name: vars(trade) for trade in scenario.trades}
    peaks = regular_peaks(pools, [vars(shift) for shift in scenario.shifts])
    fitted = []
    for trade in scenario.trades:
        repairs = [job[trade.name] for job in jobs if trade.name in job]
        fitted.append(_fit_trade(trade, repairs, step, peaks.get(trade.name) or trade.capacity))
    if len(jobs) >= LEAST and len(fitted) > 1:
        # A trade that no failure needed counts as half a repair: rare, but not impossible.
        shares = np.array([one.counts["repairs"] or 0.5 for one in fitted]) / len(jobs)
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
    return shares * (brentq(excess, _LEAST_SCALE, 1) if excess(_LEAST_SCALE) > 0 else _LEAST_SCALE)


def _fit_trade(trade: Trade, repairs: list[Work], step: int, peak: int) -> FittedTrade:
    ended = [work for work in repairs if not work.is_open]
    real = np.array([work.duration for work in ended if work.duration]) / step
    so_far = np.array([w.duration for w in repairs if w.duration and w.is_open]) / step
    estimates = np.array([work.estimate for work in repairs if work.estimate]) / step
    ratios = np.log([w.duration / w.estimate for w in ended if w.duration and w.estimate])
    crews = np.array([work.crew for work in repairs if work.crew])
    counts = {"repairs": len(repairs), "durations": len(real) or len(estimates)}
    fitted = FittedTrade(trade.name, counts | {"spread": len(ratios), "crews": len(crews)})
    spread, bias = trade.duration_spread, 1.0
    if len(ratios) >= LEAST:
        spread = fitted.keys["duration_spread"] = min(round(ratios.std(ddof=1), 3), MAX_SPREAD)
        bias = math.exp(ratios.mean())
        fitted.remarks += _remarks_on_bias(trade.name, ratios)
    if len(real) >= LEAST:
        # The model draws an estimate, and the real duration from that.
        drawn = estimates * bias if len(ratios) >= LEAST else None if spread else real
        sample, weights = kaplan_meier(real, so_far)
        is_whole = np.average(sample, weights=weights) < _SAME * real.mean()
        even = _uniform(drawn) if is_whole and drawn is not None else {}
        fitted.keys |= even or _log_normal(sample, weights, spread, trade)
    elif len(estimates) >= LEAST:
        fitted.counts["durations"] = len(estimates)
        fitted.keys |= _uniform(estimates) or _log_normal(estimates, None, 0, trade)
    if len(real) >= LEAST and np.maximum(real, 1).mean() > _BIAS * real.mean():
        fitted.remarks.append(
            f"Many repairs in {trade.name!r} took less than the scenario's unit of time, so the "
            "model makes them too long. Give the scenario a `now`, or a smaller unit."
        )
    if len(crews) >= LEAST:
        fitted.keys["min_crew"], fitted.keys["max_crew"] = crew_range(np.clip(crews, 1, peak))
        if too_large := int((crews > peak).sum()):
            fitted.remarks.append(
                f"{too_large:,} of the repairs in {trade.name!r} had more crew than the {peak} "
                f"that the scenario ever has on duty. They count as {peak}."
            )
    return fitted


def kaplan_meier(ended: Floats, so_far: Floats) -> tuple[Floats, Floats]:
    """Return durations and their weights. An open job shares its weight among all longer jobs."""
    sample = np.concatenate([ended, so_far])
    order = np.argsort(sample, kind="stable")
    longer = np.arange(len(sample))[::-1]
    is_shared = (order >= len(ended)) & (longer > 0)
    weights = np.cumprod(1 + is_shared / np.maximum(longer, 1), dtype=np.float64)
    return sample[order][~is_shared], weights[~is_shared]


def _remarks_on_bias(name: str, ratios: Floats) -> Iterator[str]:
    mean, error = ratios.mean(), ratios.std(ddof=1) / math.sqrt(len(ratios))
    if abs(mean) > max(math.log(_BIAS), 2 * error):
        yield (
            f"Repairs in {name!r} typically took {math.exp(mean):.2g} times their estimate. Future "
            "repairs allow for that, but the scenario's open work orders stay as they are written."
        )


def _uniform(sample: Floats) -> dict[str, Any]:
    """Return the range of durations that are clearly spread evenly over it, or else nothing."""
    count, low, high, logs = len(sample), sample.min(), sample.max(), np.log(sample)
    if high > low:
        # The true range reaches a little past the sample's.
        even = -count * math.log((high - low) * (count + 1) / (count - 1))
        skewed = -count * math.log(logs.std() * math.sqrt(2 * math.pi * math.e)) - logs.sum()
        is_centred = abs((low + high) / 2 - sample.mean()) <= 2.5 * sample.std() / math.sqrt(count)
        if even < skewed + _MARGIN or not is_centred:
            return {}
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
    # A cut-off of the user's stays if the log agrees with it. The ends of an even range do not.
    if not trade.median_duration or sample.min() < trade.min_duration:
        keys["min_duration"] = None
    if not trade.median_duration or sample.max() > trade.max_duration:
        keys["max_duration"] = None
    return keys


def crew_range(crews: Floats) -> tuple[int, int]:
    """Return the range of whole numbers whose mean, above all, and spread are like the crews'."""
    mean, deviation = crews.mean(), crews.std()
    reach = math.sqrt(3 * deviation**2 + 0.25) - 0.5
    lowest, highest = math.floor(crews.min()), math.ceil(crews.max())

    def near(value: float) -> list[int]:
        return [min(max(round(value) + offset, lowest), highest) for offset in range(-3, 4)]

    def distance(ends: tuple[int, int]) -> float:
        own = math.sqrt(((ends[1] - ends[0] + 1) ** 2 - 1) / 12)
        return 9 * (sum(ends) / 2 - mean) ** 2 + (own - deviation) ** 2

    pairs = product(near(mean - reach), near(mean + reach))
    return min(((low, high) for low, high in pairs if low <= high), key=distance)


def _whole(duration: float) -> int:
    return min(max(round(duration), 1), MAX_TIME)
