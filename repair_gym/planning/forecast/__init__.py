"""Simulating the coming waves under a plan."""
