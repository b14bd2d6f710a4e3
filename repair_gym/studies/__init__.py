"""Experiment files: plain evaluations, and the paper's two studies."""

from .experiments import run_experiment

__all__ = ["run_experiment"]
