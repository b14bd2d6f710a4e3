"""The comparisons that the summary of the paper's dynamic study rests on.

All are paired under common random numbers. Each is written as a smooth function of means, so that
`estimate` can give its interval by the delta method: a variance, for example, is E[x²] − E[x]².
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..evaluation import Results
from ..evaluation.statistics import DIFFERENCE_LIMITS, divided, gain
from .study import Finding, finding, split_policy

# The paper's winner, and the same decomposition at its best.
_CHAMPIONS = ("benders-mip-t:P31", "lbbd:P31")
_PAPERS_METHODS = ("benders-mip-t", "mip,left_shift=false", "dispatch")


def dynamic_findings(results: Results, raised: dict[float, Results]) -> Iterator[Finding]:
    """Yield each comparison whose agents were run. The episodes must have their ``rho``."""
    scores = results.paired()
    strata = scores.index.get_level_values("scenario")
    yield from _champions(scores)
    for better, worse in _pairs(results.agents):
        yield _difference(f"coverage of {better} − {worse}", scores[[better, worse]], strata)
    planners = [agent for agent in results.agents if split_policy(agent)[1]]
    if len(planners) > 2:
        both = np.hstack([scores[planners], results.paired("rho")[planners]])
        yield finding(
            "correlation of ρ and coverage, over agents", both, strata, _correlation, limits=(-1, 1)
        )
    for rise, run in raised.items():
        for agent, higher in run.paired().items():
            pair = np.column_stack([higher, scores[agent]])
            name = f"{agent}, rates + {rise:g} − as they are"
            yield _difference(f"coverage of {name}", pair, strata)
            yield _variance_difference(f"variance of {name}", pair, strata)


def _champions(scores: pd.DataFrame) -> Iterator[Finding]:
    strata = scores.index.get_level_values("scenario")
    rivals = [a for a in scores if split_policy(a)[0] in _PAPERS_METHODS and a not in _CHAMPIONS]
    for champion in _CHAMPIONS:
        if champion in scores and rivals:
            best = scores[rivals].mean().idxmax()
            steadiest = scores[rivals].var(ddof=0).idxmin()
            name = f"coverage of {champion} − the best of the paper's others ({best})"
            yield _difference(name, scores[[champion, best]], strata)
            name = f"coverage of {champion} over that best, %"
            pair = scores[[champion, best]]
            yield finding(name, pair, strata, _percent_more, highest=1, limits=(-100, np.inf))
            name = f"variance of {champion} − the least of the paper's others ({steadiest})"
            yield _variance_difference(name, scores[[champion, steadiest]].to_numpy(), strata)


def _pairs(agents: list[str]) -> Iterator[tuple[str, str]]:
    """P31 against the other policies and against the rule, and the left shift against none."""
    for agent in agents:
        others = [f"{agent},left_shift=false"]
        if split_policy(agent)[1] == "P31":
            others += [agent.replace("P31", "P11"), agent.replace("P31", "P33"), "dispatch:P31"]
        yield from ((agent, other) for other in others if other in agents and other != agent)


def _difference(name: str, pair: ArrayLike, strata: ArrayLike) -> Finding:
    """Compare the means of two columns of scores."""
    return finding(name, pair, strata, _first_less_second, highest=1, limits=DIFFERENCE_LIMITS)


def _variance_difference(name: str, pair: Floats, strata: ArrayLike) -> Finding:
    """Compare the variances of two columns of scores, neither of which can exceed 1/4."""
    moments = np.hstack([pair, pair**2])
    return finding(name, moments, strata, _more_variance, highest=1, limits=(-0.25, 0.25))


def _first_less_second(means: Floats) -> Floats:
    return means[..., 0] - means[..., 1]


def _percent_more(means: Floats) -> Floats:
    return 100 * gain(means, over=1)[..., 0]


def _more_variance(means: Floats) -> Floats:
    """The means are of x, y, x² and y². Return the variance of x less that of y."""
    variances = means[..., 2:] - means[..., :2] ** 2
    return variances[..., 0] - variances[..., 1]


def _correlation(means: Floats) -> Floats:
    """Return the correlation of the first half of the means with the second."""
    x, y = (half - half.mean(axis=-1, keepdims=True) for half in np.split(means, 2, axis=-1))
    spread = np.sqrt((x**2).sum(axis=-1) * (y**2).sum(axis=-1))
    return divided((x * y).sum(axis=-1), spread)
