import gymnasium
import numpy as np
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st
from sb3_contrib import MaskablePPO
from shops import first_legal, play, random_shop, scaled

from repair_gym import Scenario, evaluate, make_agent, paper_dynamic
from repair_gym.agents import ShopPolicy
from repair_gym.agents.network.inference import estimate_value, new_memory, score_actions
from repair_gym.agents.network.inputs import write_inputs
from repair_gym.agents.network.loading import read_agent
from repair_gym.agents.training.models import set_weights
from repair_gym.jit import compiled
from repair_gym.model.facts import Sizes
from repair_gym.registry import AGENTS
from repair_gym.suites import draw_shop

DISPATCH = "RepairShopDispatch-v0"


def torch_model(name, env):
    description, weights = read_agent(name)
    settings = {"width": description.width, "extended": description.is_extended}
    model = MaskablePPO(ShopPolicy, env, policy_kwargs=settings)
    set_weights(model, weights)
    return model


@pytest.fixture(scope="module")
def model():
    return torch_model("ppo-dispatch", gymnasium.make(DISPATCH, aircraft=20))


@compiled
def run_network(memory):
    count = write_inputs(memory.seen, memory.legal, memory.inputs, memory.summary)
    score_actions(memory, count)
    return count, estimate_value(memory)


def outputs(observation, name="ppo-dispatch"):
    """Return the probability of each action, and the value."""
    agent = make_agent(name)
    memory = new_memory(agent.network, agent.kind, Sizes(len(observation["aircraft"]), 1, 1, 1))
    for key, array in memory.seen._asdict().items():
        array[:] = observation.get(key, 0)
    (count, value), logits = run_network(memory), np.full(len(memory.logits), -np.inf)
    logits[[*memory.legal[:count], -1]] = memory.logits[: count + 1]
    weights = np.exp(logits - logits.max())
    return weights / weights.sum(), value


@pytest.mark.parametrize(("name", "kind"), [("ppo-v0", "reliable"), ("ppo-dispatch", "parts")])
def test_numpy_and_torch_give_the_same_outputs(name, kind):
    env = gymnasium.make(DISPATCH, scenario=draw_shop(kind, seed=0))
    policy, (observations, _, _) = torch_model(name, env).policy, play(env, first_legal)
    for observation in observations[:-1:5]:
        batch = {key: torch.tensor(array[None]) for key, array in observation.items()}
        chances, value = outputs(observation, name)
        with torch.no_grad():
            expected = policy.get_distribution(batch).distribution.probs[0].numpy()
            assert value == pytest.approx(policy.predict_values(batch).item(), abs=1e-3)
        assert chances == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_numpy_from_observations_plays_the_episode_that_torch_plays_by_picks(model, seed):
    picks = gymnasium.make(DISPATCH, aircraft=20, keep_history=True).unwrapped
    play(
        picks,
        lambda o: model.predict(o, deterministic=True, action_masks=picks.action_masks())[0],
        seed,
    )
    plans = gymnasium.make("RepairShop-v0", aircraft=20, keep_history=True).unwrapped
    play(plans, make_agent("ppo-dispatch").act, seed)
    assert plans.history.repairs == picks.history.repairs


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_reordering_the_aircraft_types_and_trades_only_reorders_the_outputs(seed):
    shop, generator = paper_dynamic(15, seed=seed), np.random.default_rng(seed)
    order = generator.permutation(15)
    changes = {"aircraft": [shop.aircraft[n] for n in order], "trades": shop.trades[::-1]}
    shuffled = Scenario.model_validate(dict(shop) | changes)
    (chances, value), (new_chances, new_value) = (
        outputs(gymnasium.make(DISPATCH, scenario=each).reset(seed=0)[0])
        for each in (shop, shuffled)
    )
    assert new_chances == pytest.approx(chances[[*order, 15]], abs=1e-3)
    assert new_value == pytest.approx(value, abs=1e-3)


@pytest.mark.parametrize("shop", [paper_dynamic(20, seed=1), *map(random_shop, range(3))])
@pytest.mark.parametrize("name", ["ppo", "ppo-dispatch", "least-work"])
def test_the_unit_of_time_changes_no_decision(name, shop):
    starts = []
    for factor in (1, 1000):
        # Future durations are drawn from a range, so only the first plan can be compared.
        env = gymnasium.make("RepairShop-v0", scenario=scaled(shop, factor))
        starts.append(make_agent(name).act(env.reset(seed=0)[0]))
    assert starts[0] == pytest.approx(starts[1])


def test_the_shipped_policy_beats_every_simple_rule():
    rules = ["random", "fifo", "least-work", "lowest-failure-rate"]
    rules += [name for name in AGENTS if name.startswith("dispatch")]
    shops = [paper_dynamic(20, seed=seed) for seed in range(4)]
    summary = evaluate(shops, ["ppo", *rules], episodes=8, progress=False).summary
    assert summary["agent"][summary["difference_high"] < 0].tolist() == rules
