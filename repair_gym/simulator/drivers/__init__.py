"""The three main loops of the simulation, each for another kind of decision.

`dispatching` takes one pick at a time, `scheduling` takes a value for every waiting repair, and
`list_scheduling` carries out a fixed priority list. All start repairs through `rules.starting`, and
move time with `rules.clock` and `rules.checks`, so the same starts give the same episode in each.
"""
