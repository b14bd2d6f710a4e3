import gymnasium
import numpy as np
import pytest
from shops import first_legal, play, small_shop

from repair_gym import InputError, action_from_starts
from repair_gym.environments.observations.feature_names import AIRCRAFT_FEATURES, SHOP_FEATURES


def queue(*repairs, **changes):
    """A shop with these (duration, crew) repairs waiting in its one trade, which has two crew."""
    names = [f"A{number}" for number in range(len(repairs))]
    return small_shop(
        aircraft=[{"name": name, "type": "jet", "failure_rate": 0} for name in names],
        repairs=[
            {"aircraft": name, "trade": "engine", "duration": duration, "crew": crew}
            for name, (duration, crew) in zip(names, repairs, strict=True)
        ],
        **changes,
    )


def starts_after(shop, act, name="RepairShop-v0", **settings):
    env = gymnasium.make(name, scenario=shop, keep_history=True, **settings)
    play(env, act)
    return [repair.start for repair in env.unwrapped.history.repairs]


@pytest.mark.parametrize(
    ("values", "starts"),
    [
        ([-1, -0.5, 0], [0, 3, 5]),
        ([-1, 0, -0.5], [0, 4, 0]),
        ([0, 0, 0], [0, 3, 5]),
        ([0.26, 1, -1], [3, None, 0]),
        ([1, 0.94, 0.96], [None, 9, None]),
    ],
)
def test_values_give_the_order_and_the_earliest_starts(values, starts):
    shop = queue((3, 1), (2, 2), (4, 1))
    assert starts_after(shop, lambda _: np.array(values)[:, None]) == starts


def test_a_repair_scheduled_after_the_check_still_holds_back_those_that_follow_it():
    shop = queue((12, 1), (1, 2), (13, 1), (12, 1))
    assert starts_after(shop, lambda _: np.array([[-1], [-0.9], [-0.8], [-0.7]])) == [
        0,
        None,
        None,
        0,
    ]


def test_a_shop_that_ignores_capacity_starts_everything_at_once():
    shop = queue((3, 2), (2, 2), (4, 2))
    assert starts_after(shop, lambda _: -np.ones((3, 1)), ignore_capacity=True) == [0, 0, 0]
    assert starts_after(shop, first_legal, "RepairShopDispatch-v0", ignore_capacity=True) == [
        0,
        0,
        0,
    ]


def test_starts_are_kept_exactly_in_a_fine_unit_of_time():
    shop = queue((1, 1), (1, 1), waves=[{"start": 4_000_000, "end": 4_000_001, "needs": {}}])
    starts = starts_after(
        shop, lambda o: action_from_starts(o, [[3_999_999], [2_345_677]]), pad_to=5
    )
    assert starts == [3_999_999, 2_345_677]


def test_starts_of_the_wrong_shape_are_refused():
    observation, _ = gymnasium.make("RepairShop-v0", scenario=small_shop()).reset()
    with pytest.raises(InputError, match=r"shape \(2, 1\)"):
        action_from_starts(observation, [1, 2])


def test_waiting_lasts_until_a_repair_ends_and_an_illegal_pick_is_a_wait():
    env = gymnasium.make(
        "RepairShopDispatch-v0", scenario=queue((3, 1), (2, 2), (4, 1)), keep_history=True
    )
    observation, info = env.reset(seed=0)
    assert info["action_mask"].tolist() == [True] * 4
    assert observation["trade"].tolist() == [1]
    *_, info = env.step(0)
    assert info["action_mask"].tolist() == env.unwrapped.action_masks().tolist() == [0, 0, 1, 1]
    *_, info = env.step(1)
    assert info["illegal_action"]
    assert env.unwrapped.history.time == 3
    *_, is_over, _, info = env.step(3)
    assert is_over
    assert not info["illegal_action"]
    assert info["action_mask"].tolist() == [0, 0, 0, 1]


def test_the_features_show_the_repair_that_a_pick_has_blocked():
    env = gymnasium.make("RepairShopDispatch-v0", scenario=queue((1, 2), (10, 1), (10, 1)))
    rows = dict(zip(AIRCRAFT_FEATURES, env.reset(seed=0)[0]["aircraft"].T, strict=True))
    assert rows["priority"].argmax() == 0
    assert rows["crew_left"].tolist() == [0, 0.5, 0.5]
    assert rows["slack"] == pytest.approx([9 / 19, 0, 0])
    shop = dict(zip(SHOP_FEATURES, env.step(1)[0]["shop"], strict=True))
    assert shop["best_crew"] == 1
    assert shop["best_wait"] == 0.5  # One gap between waves, squashed.
