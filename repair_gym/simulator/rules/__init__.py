"""The rules of the shop: what may happen, and what each event changes."""
