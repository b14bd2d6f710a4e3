"""A user's own agent. A results folder holds a hash of this file."""

import numpy as np


class Shortest:
    def reset(self, seed=None):
        self.counts = {"calls": 0}

    def act(self, observation):
        self.counts["calls"] += 1
        return (-1 / (1 + observation["duration"])).astype(np.float32)
