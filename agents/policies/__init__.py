"""Policies of the two environments as agents, and agents as teachers of such policies."""
