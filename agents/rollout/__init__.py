"""``rollout``: a rollout algorithm, which tries several plans on sampled futures."""

from .agent import Rollout

__all__ = ["Rollout"]
