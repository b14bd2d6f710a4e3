"""Play built-in agents on version 2 of the benchmark, and store their scores in the package.

python benchmarks/store_episodes.py fifo search
python benchmarks/store_episodes.py optimal --suite tiny --shops 60

It adds or replaces only the files of these agents on these suites. After a stop, the same command
goes on from the episodes in --work, which are deleted once they are stored. Version 1 stays as it
was published.
"""

import argparse
import re
import shutil
import sys
from pathlib import Path

import numpy as np

from repair_gym import InputError, RunError
from repair_gym.benchmarking import stored
from repair_gym.benchmarking.protocol import GROUPS, chosen_set, chosen_suites
from repair_gym.benchmarking.version_2 import joined, play_drawn, play_shops
from repair_gym.evaluation.agent_specs import AgentSpec, agent_specs_of
from repair_gym.evaluation.printout import format_seconds
from repair_gym.registry import AGENTS
from repair_gym.runs import Run, versions


def store(entrants: dict[str, AgentSpec], suite: str, options: argparse.Namespace) -> None:
    """Store some agents on one suite, and print a line about each."""
    shop_set = chosen_set(options.split, None, options.quick, options.shops)
    work = options.work / f"{stored.file_stem('+'.join(options.agents))}-{options.split}-{suite}"
    # Played first, so that no stored time includes compiling.
    seeds = shop_set.shop_seeds(suite)[:1]
    first = {agent: play_shops(suite, seeds, entrant.build) for agent, entrant in entrants.items()}
    played = play_drawn(entrants, {suite: {}}, shop_set, Run(options.jobs, out=work, progress=True))
    for agent, cause in played.refusals[suite].items():
        print(f"{agent} on {suite}: not stored, since it refuses {cause}")
    for agent, parts in played.records[suite].items():
        identity, columns = entrants[agent].identify(), joined(parts)
        entry = stored.StoredScores(
            split=options.split,
            suite=suite,
            agent=agent,
            fingerprint=identity.fingerprint,
            revision=identity.revision,
            versions=versions(),
            shops=shop_set.size(suite),
            columns=columns,
        )
        if first[agent].get("score") != entry.first(1)["score"]:
            raise InputError(f"{agent} has changed since it played in {work}. Delete that.")
        size = stored.save(entry, options.store).stat().st_size
        coverage, seconds = np.mean(columns["score"]), np.mean(columns["decision_seconds"])
        line = f"coverage {coverage:.4f}, {format_seconds(seconds)} an episode, {size:,} bytes"
        print(f"{agent} on {suite}: {line}", flush=True)
    shutil.rmtree(work)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("agents", nargs="+", metavar="AGENT")
    parser.add_argument("--suite", action="append", help="once for each; by default all")
    parser.add_argument("--split", default="test")
    parser.add_argument("--quick", action="store_true", help="only a tenth of each suite")
    parser.add_argument("--shops", type=int, help="only so many of each suite, for a slow agent")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--store", type=Path, default=stored.FOLDER)
    parser.add_argument("--work", type=Path, default=Path("results/storing"))
    options = parser.parse_args(arguments)
    for agent in options.agents:
        if re.split("[:,]", agent)[0] not in AGENTS:
            raise InputError(f"{agent} is not built in, so nobody else could replay its episodes.")
    agents = [member for agent in options.agents for member in GROUPS.get(agent, [agent])]
    entrants = agent_specs_of(agents, must_pickle=True)
    for suite in chosen_suites(options.suite, version=2):
        store(entrants, suite, options)


if __name__ == "__main__":
    try:
        main()
    except (InputError, RunError) as error:
        sys.exit(f"Error: {error}")
