"""Reading values as people type them, before a scenario is validated."""
