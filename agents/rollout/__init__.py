"""``rollout``: try several plans on sampled futures, and keep the best."""

from .agent import Rollout

__all__ = ["Rollout"]
