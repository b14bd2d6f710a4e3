"""Short episodes of the environments and of some agents, to compare ways of running the code."""

import gymnasium
import numpy as np

import repair_gym

STEPS = 15
ENVIRONMENTS = ("RepairShop-v0", "RepairShopDispatch-v0", "RepairShopGraph-v0")
AGENTS = ("random", "fifo", "least-work", "lowest-failure-rate", "index", "dispatch:P11", "search")


def shops():
    """Two paper shops, a working shop and two with work packages, each cut to its first waves."""
    whole = [repair_gym.paper_dynamic(8, seed=1)]
    whole += repair_gym.load_scenarios(["toy", "flight-line", "hangar"])
    whole.append(repair_gym.draw_shop("packages", seed=1))
    return [shop.model_copy(update={"waves": shop.waves[:3]}) for shop in whole]


def random_steps(env):
    """Return all that an environment gives for random actions, through any resets."""
    generator = np.random.default_rng(0)
    observation, info = env.reset(seed=1)
    trace = [observation]
    for _ in range(STEPS):
        if "action_mask" in info:
            mask = info["action_mask"]
            action = (generator.random(mask.shape) * mask).argmax(axis=-1)
        else:
            action = generator.uniform(-1, 1, env.action_space.shape).astype(np.float32)
        observation, reward, terminated, _, info = env.step(action)
        trace.append([observation, reward, terminated])
        if terminated is True:
            observation, info = env.reset()
    return trace


def environment_traces(env_id, shop):
    settings = {"aircraft": 8} if shop is None else {"scenario": shop}
    single = gymnasium.make(env_id, reward="expected", **settings)
    return random_steps(single), random_steps(gymnasium.make_vec(env_id, 2, **settings))


def agent_trace(name, shop):
    """Return an agent's first action, and the outcome of a whole episode in its compiled loop."""
    agent = repair_gym.make_agent(name)
    agent.reset(seed=0)
    action = agent.act(gymnasium.make("RepairShop-v0", scenario=shop).reset(seed=0)[0])
    played = repair_gym.evaluate(shop, name, episodes=1, progress=False).episodes
    return action, played[["decisions", "coverage", "ready"]].to_dict("list")


def traces(names):
    """Return the traces of some environments and agents, each on every shop."""
    found = {}
    for name in names:
        if name in ENVIRONMENTS:
            found[name] = [environment_traces(name, shop) for shop in [None, *shops()]]
        else:
            found[name] = [agent_trace(name, shop) for shop in shops()]
    return found
