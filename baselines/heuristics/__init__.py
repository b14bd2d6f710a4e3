"""Priority rules and construction heuristics, which are quick and give no bound."""
