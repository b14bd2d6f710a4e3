"""Policies of any of the environments as agents, and agents as teachers of such policies."""
