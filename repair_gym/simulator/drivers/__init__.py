"""The three ways to run a shop, each by another kind of decision."""
