import pytest

from repair_gym.evaluation import Results
from repair_gym.evaluation.request import Request, ScenarioFacts


@pytest.fixture(scope="session")
def results_of():
    """Return a maker of results from {agent: {scenario: [an episode's coverage by wave, ...]}}."""

    def make(coverage, fleets=None, **request):
        first = next(iter(coverage.values()))
        scenarios = {
            name: ScenarioFacts(
                fingerprint=name, aircraft=(fleets or {}).get(name, 5), waves=len(rows[0])
            )
            for name, rows in first.items()
        }
        episodes = max(map(len, first.values()))
        usual = {
            "sources": list(first),
            "agents": list(coverage),
            "episodes": episodes,
            "seed": 0,
            "first_waves": None,
        }
        request = Request(scenarios=scenarios, **usual | request)
        costs = {"ready": [], "decisions": 1, "decision_seconds": 0.1, "fallbacks": 0}
        records = [
            dict(agent=agent, scenario=name, seed=seed, coverage=waves, **costs)
            for agent, played in coverage.items()
            for name, rows in played.items()
            for waves, seed in zip(
                rows, [s for n, s in request.episode_keys() if n == name], strict=False
            )
        ]
        return Results(request, records, {"repair-gym": "9.9"})

    return make
