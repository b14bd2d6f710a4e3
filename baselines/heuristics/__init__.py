"""Agents and rules that are quick and prove nothing."""
