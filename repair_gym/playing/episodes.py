"""Playing one shop on from where it stands, with a history of what happens if one is wanted."""

from ..agent import Agent
from ..errors import InputError
from ..simulator.copies import heads, with_log
from ..simulator.history.records import History, log_size
from ..simulator.state.layout import Block, keep_log, open_shop
from .compiled_agents import can_play_compiled
from .loop import play_by_acting

_PAUSES = 2**20  # Room for so many between two waves. The memory is not touched until it is used.


def play_on(block: Block, agent: Agent, waves: int, history: History | None = None) -> None:
    """Play a real shop on, in place, until this many waves have taken off.

    The agent is not reset, so a later call goes on with more waves. A history takes in what the
    block's own log holds, and then all that happens.
    """
    shop = open_shop(block)
    waves = min(waves, shop.sizes.waves)
    if history is None:
        return _play(block, agent, waves)
    if len(shop.log):
        history.read_log(block)
    room = 4 * log_size(shop.sizes) + _PAUSES * bool(shop.sizes.shifts)
    logged = with_log(block, room)
    for wave in range(int(shop.head["next_wave"]), waves):
        _play(logged, agent, wave + 1)
        if heads(logged)["logged"] > room:
            raise InputError("The repairs pause too often between two waves to keep a history.")
        history.read_log(logged)
    keep_log(logged, len(shop.log))
    block[:] = logged[: len(block)]
    return None


def _play(block: Block, agent: Agent, waves: int) -> None:
    if can_play_compiled(agent):
        agent.play(block, waves)
    else:
        play_by_acting(agent, block, waves)
