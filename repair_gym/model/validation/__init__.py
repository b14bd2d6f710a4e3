"""Checking that the parts of a scenario fit together.

`collect` gathers all mistakes, from the rules in `consistency`, `working_shop` and `packages`.
`warnings` and `readings` tell of what is valid but may not be meant.

The rules see each row as a dictionary, so that they also run on a scenario that has bad values. A
key that is missing from a row had a bad value, which is reported elsewhere, so no rule may conclude
anything from it. A key whose value is None was left empty.
"""
