"""What a reader must know before comparing the benchmark's figures."""

from ..evaluation import Results
from .protocol import ONE, OPTIMUM, PROTOCOL


def notes_on(suites: dict[str, Results], refusals: dict[str, dict[str, str]]) -> list[str]:
    """Return a sentence or two for each thing that is missing."""
    notes = []
    if len(suites) < len(PROTOCOL):
        notes.append(
            f"The score is partial: it covers only {', '.join(suites)}. Do not compare it with a "
            f"score on all {len(PROTOCOL)} suites."
        )
    if unscaled := [suite for suite, results in suites.items() if ONE not in results.agents]:
        notes.append(f"There is no score, since {ONE} is not stored for {', '.join(unscaled)}.")
    refused: dict[str, dict[str, str]] = {}
    for suite, causes in refusals.items():
        for agent, cause in causes.items():
            refused.setdefault(agent, {})[suite] = cause
    for agent, causes in refused.items():
        notes.append(
            f"{agent} could not play {', '.join(causes)}, so it has no score. "
            f"The first cause was in {next(iter(causes.values()))}"
        )
    for agent in dict.fromkeys(agent for results in suites.values() for agent in results.agents):
        played = [suite for suite, results in suites.items() if agent in results.agents]
        if len(played) < len(suites) and agent not in (*refused, ONE, OPTIMUM):
            notes.append(f"{agent} has episodes only for {', '.join(played)}, so it has no score.")
    return notes
