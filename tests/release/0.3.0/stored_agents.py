"""Agents as objects. A results folder identifies these by their content, and users pickle them."""

import gymnasium

import repair_gym

NAMES = (
    *("random", "fifo", "least-work", "lowest-failure-rate", "relaxed", "index", "search"),
    *("learned-search", "rollout", "optimal", "lbbd:P31", "cp:P2f", "dispatch:P11"),
    "training/dispatch",
    "training/plain",
    "training/graph",
)


def first_legal(observation, info):
    return info["action_mask"].argmax()


def all_at_once(observation, info):
    return 0.0 * observation["duration"]


def rule_of_thumb(problem):
    return problem.release


class Subclass(type(repair_gym.make_agent("fifo"))):
    pass


class Holder:
    """It holds one of our agents, and its code names much of our interface."""

    def __init__(self):
        self.inner = repair_gym.make_agent("index")
        self.tools = [
            getattr(part, name)
            for part in (repair_gym, repair_gym.baselines, repair_gym.scenarios)
            for name in TOOLS
            if name in part.__all__
        ]

    def reset(self, seed=None):
        self.inner.reset(seed)

    def act(self, observation):
        return self.inner.act(observation)


TOOLS = (
    *("InputError", "InputWarning", "Simulator", "Teacher", "action_from_starts", "benchmark"),
    *("draw_shop", "evaluate", "from_policy", "load_scenario", "make_agent", "paper_dynamic"),
    *("Rescheduler", "check_schedule", "solve"),
)


def agents():
    statistics = gymnasium.wrappers.RecordEpisodeStatistics
    return {name: repair_gym.make_agent(name) for name in NAMES} | {
        "subclass": Subclass(),
        "holder": Holder(),
        "own method": repair_gym.baselines.Rescheduler(rule_of_thumb),
        "dispatch policy": repair_gym.from_policy(first_legal),
        "wrapped policy": repair_gym.from_policy(first_legal, statistics, pad_to=12),
        "graph policy": repair_gym.from_policy(first_legal, env_id="RepairShopGraph-v0"),
        "schedule policy": repair_gym.from_policy(all_at_once, env_id="RepairShop-v0"),
    }
