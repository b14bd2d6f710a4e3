"""Build a scenario in Python, solve its static problem, and draw the schedule."""

from repair_gym import Scenario
from repair_gym.baselines import solve
from repair_gym.figures import draw_schedule

REPAIRS = [
    ("A1", "airframe", 6, 3),
    ("A1", "engine", 4, 2),
    ("A2", "engine", 9, 3),
    ("A3", "airframe", 5, 2),
    ("A4", "airframe", 8, 1),
    ("A4", "engine", 7, 1),
    ("A5", "engine", 5, 2),
]

scenario = Scenario(
    name="six-fighters",
    trades=[{"name": "airframe", "capacity": 4}, {"name": "engine", "capacity": 3}],
    aircraft=[{"name": f"A{n}", "type": "fighter", "failure_rate": 0.05} for n in range(1, 7)],
    waves=[
        {"start": 8, "end": 11, "needs": {"fighter": 3}},
        {"start": 16, "end": 19, "needs": {"fighter": 4}},
    ],
    repairs=[
        dict(zip(("aircraft", "trade", "duration", "crew"), row, strict=True)) for row in REPAIRS
    ],
)

result = solve(scenario, "lbbd")
print(f"{result.status}: {result.objective} flights")
for repair in result.schedule:
    print("{aircraft} {trade:<8} {start:>2} to {end}".format(**repair))
draw_schedule(scenario, result.schedule).savefig("schedule.png")
