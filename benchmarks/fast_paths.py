"""What an option or a subclass costs, as a ratio of times. Each target is at most 1.5."""

import gymnasium
from graph_speed import SHOPS, recorded
from timing import Work, parser_for, steps_a_second

from repair_gym import Simulator, make_agent


def replaying(env_id: str, **settings: bool) -> Work:
    """Return work that steps a batch with recorded picks, so that choosing them is not timed."""
    envs = gymnasium.make_vec(env_id, SHOPS, aircraft=20, **settings)
    actions = recorded(envs)

    def work() -> int:
        envs.reset(seed=0)
        for action in actions:
            envs.step(action)
        return SHOPS * len(actions)

    return work


def uniform_info() -> None:
    for env_id in ("RepairShopDispatch-v0", "RepairShopGraph-v0"):
        works = {"plain": replaying(env_id), "uniform": replaying(env_id, uniform_info=True)}
        rates = steps_a_second(works)
        ratio = rates["plain"] / rates["uniform"]
        print(f"{SHOPS} of {env_id} take {ratio:.2f} times as long with uniform_info")


def playing(agent: object, copies: int = 50) -> Work:
    """Return work in which an agent plays some episodes."""
    observation, _ = gymnasium.make("RepairShop-v0", aircraft=20).reset(seed=0)
    simulator = Simulator(observation, copies, seed=0)
    start = simulator.save()

    def work() -> int:
        simulator.restore(start)
        simulator.play(agent)
        return copies

    return work


def subclass() -> None:
    for name in ("fifo", "index"):
        agent = make_agent(name)

        class Empty(type(agent)): ...

        rates = steps_a_second({"ours": playing(agent), "subclass": playing(Empty())})
        ratio = rates["ours"] / rates["subclass"]
        print(f"An empty subclass of {name} takes {ratio:.2f} times as long")


if __name__ == "__main__":
    for part in parser_for(__doc__, [uniform_info, subclass]).parse_args().parts:
        part()
