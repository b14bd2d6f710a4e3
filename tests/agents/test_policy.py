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
from repair_gym.agents.network.inference import estimate_value, new_workspace, score_actions
from repair_gym.agents.network.loading import read_agent
from repair_gym.agents.training.models import set_weights
from repair_gym.registry import AGENTS

DISPATCH = "RepairShopDispatch-v0"


@pytest.fixture(scope="module")
def model():
    description, weights = read_agent("ppo")
    env = gymnasium.make(DISPATCH, aircraft=20)
    model = MaskablePPO(ShopPolicy, env, policy_kwargs={"width": description.width})
    set_weights(model, weights)
    return model


def outputs(observation):
    network = make_agent("ppo").network
    space = new_workspace(network, len(observation["aircraft"]))
    space.aircraft[:], space.shop[:] = observation["aircraft"], observation["shop"]
    score_actions(network, space)
    return space.logits, estimate_value(network, space)


def test_numpy_and_torch_give_the_same_outputs(model):
    observations, _, _ = play(gymnasium.make(DISPATCH, aircraft=20), first_legal)
    for observation in observations[::5]:
        batch = {key: torch.tensor(array[None]) for key, array in observation.items()}
        logits, value = outputs(observation)
        with torch.no_grad():
            expected = model.policy.actor(batch["aircraft"], batch["shop"])[0].numpy()
            assert value == pytest.approx(model.policy.predict_values(batch).item(), abs=1e-3)
        assert logits == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_numpy_from_observations_plays_the_episode_that_torch_plays_by_picks(model, seed):
    picks = gymnasium.make(DISPATCH, aircraft=20, keep_history=True).unwrapped
    play(
        picks,
        lambda o: model.predict(o, deterministic=True, action_masks=picks.action_masks())[0],
        seed,
    )
    plans = gymnasium.make("RepairShop-v0", aircraft=20, keep_history=True).unwrapped
    play(plans, make_agent("ppo").act, seed)
    assert plans.history.repairs == picks.history.repairs


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_reordering_the_aircraft_types_and_trades_only_reorders_the_outputs(seed):
    shop, generator = paper_dynamic(15, seed=seed), np.random.default_rng(seed)
    order = generator.permutation(15)
    changes = {"aircraft": [shop.aircraft[n] for n in order], "trades": shop.trades[::-1]}
    shuffled = Scenario.model_validate(dict(shop) | changes)
    (logits, value), (new_logits, new_value) = (
        outputs(gymnasium.make(DISPATCH, scenario=each).reset(seed=0)[0])
        for each in (shop, shuffled)
    )
    assert new_logits == pytest.approx(logits[[*order, 15]], abs=1e-3)
    assert new_value == pytest.approx(value, abs=1e-3)


@pytest.mark.parametrize("shop", [paper_dynamic(20, seed=1), *map(random_shop, range(3))])
@pytest.mark.parametrize("name", ["ppo", "least-work"])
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
