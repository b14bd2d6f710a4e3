"""``search``: give each job a value by the wave that it makes, and search the jobs' order."""
