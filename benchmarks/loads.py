"""How far each load parts `search` from `fifo`, on shops that belong to no suite.

python benchmarks/loads.py
"""

import numpy as np

from repair_gym import Scenario, make_agent
from repair_gym.evaluation.play import play_compiled
from repair_gym.suites.dice import Dice
from repair_gym.suites.kinds import KINDS

FACTORS = (0.5, 0.7, 1.0, 1.4, 2.0)  # Of the load that the suite has.
SHOPS, EPISODES = 16, 3

fifo, search = make_agent("fifo"), make_agent("search")
print(
    f"{'Kind':10} {'Load':>5} {'fifo':>6} {'search':>6} {'Gap':>6}  Gap ÷ its spread over episodes"
)
for kind, draw in KINDS.items():
    for load in (draw.__defaults__[0] * factor for factor in FACTORS):
        seeds = range(EPISODES * (20 if kind == "tiny" else 1))
        shops = [Scenario(**draw(Dice("loads", n), load)) for n in range(SHOPS)]
        low, high = (
            np.array([play_compiled(shop, agent, seeds).coverage.mean(1) for shop in shops])
            for agent in (fifo, search)
        )
        gap = high - low
        print(
            f"{kind:10} {load:5.2f} {low.mean():6.3f} {high.mean():6.3f} {gap.mean():6.3f}"
            f"  {gap.mean() / gap.std():.1f}"
        )
