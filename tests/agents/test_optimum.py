import math

import gymnasium
import numpy as np
import pytest
from shops import play, small_shop

from repair_gym import InputError, make_agent


def optimum(shop):
    observation, _ = gymnasium.make("RepairShop-v0", scenario=shop).reset(seed=0)
    return make_agent("optimal").expected_return(observation)


def test_it_holds_a_repair_back_to_spare_the_aircraft_a_needless_check():
    shop = small_shop(
        aircraft=[{"name": "A", "type": "jet", "failure_rate": 0.5}],
        waves=[{"start": 5, "end": 6, "needs": {}}, {"start": 6, "end": 7, "needs": {"jet": 1}}],
        repairs=[{"aircraft": "A", "trade": "engine", "duration": 2, "crew": 1}],
    )
    assert optimum(shop) == pytest.approx(1 + math.exp(-0.5))


def test_its_exact_value_is_what_it_earns_in_the_simulator():
    shop = small_shop(
        trades=[
            {"name": "engine", "capacity": 2, "min_duration": 3, "max_duration": 3},
            {
                "name": "radio",
                "capacity": 1,
                "min_duration": 1,
                "max_duration": 2,
                "probability": 0.3,
            },
        ],
        aircraft=[
            {"name": "A", "type": "jet", "failure_rate": 0.2},
            {"name": "B", "type": "jet", "failure_rate": 0.6, "lands_at": 1},
        ],
        waves=[
            {"start": start, "end": start + 3, "needs": {"jet": needs}}
            for start, needs in ((2, 1), (4, 2), (7, 1), (11, 2))
        ],
        checks={"wear_percent": 30},
    )
    env, agent = (
        gymnasium.make("RepairShop-v0", scenario=shop, reward="expected"),
        make_agent("optimal"),
    )
    returns = [sum(play(env, agent.act, seed)[1]) for seed in range(1500)]
    assert abs(np.mean(returns) - optimum(shop)) < 3 * np.std(returns) / math.sqrt(1500)


def test_a_large_shop_is_refused():
    with pytest.raises(InputError, match="too large"):
        optimum("paper-dynamic-10-1")
