"""The static problem, which every method solves: its data, its solutions and their worth."""
