"""Experiments, training settings and example shops, as YAML files."""
