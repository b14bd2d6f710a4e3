"""Playing one shop on from where it stands, with a history of what happens if one is wanted."""

from ..agent import Agent
from ..errors import InputError
from ..simulator.copies import heads, with_log
from ..simulator.history.records import History, log_size
from ..simulator.state.layout import Block, keep_log, open_shop
from .compiled_agents import can_play_compiled
from .loop import play_by_acting

# The log's further entries in a shop with shifts, for repairs that pause and resume between two
# waves. The memory is not touched until it is used.
_LOG_FOR_PAUSES = 2**20


def play_on(block: Block, agent: Agent, waves: int, history: History | None = None) -> None:
    """Play a real shop on, in place, until this many waves have taken off.

    The agent is not reset, so a later call goes on with more waves. A history takes in what the
    block's own log holds, and then all that happens.
    """
    shop = open_shop(block)
    waves = min(waves, shop.sizes.waves)
    if history is None:
        _play(block, agent, waves)
    else:
        _play_with_history(block, agent, waves, history)


def _play_with_history(block: Block, agent: Agent, waves: int, history: History) -> None:
    """Play a copy that has a long log, and empty the log into the history after each wave."""
    shop = open_shop(block)
    if len(shop.log) > 0:
        history.read_log(block)
    log_capacity = 4 * log_size(shop.sizes)
    if shop.sizes.shifts > 0:
        log_capacity += _LOG_FOR_PAUSES
    copy = with_log(block, log_capacity)
    for wave in range(int(shop.head["next_wave"]), waves):
        _play(copy, agent, wave + 1)
        if heads(copy)["logged"] > log_capacity:
            raise InputError("The repairs pause too often between two waves to keep a history.")
        history.read_log(copy)
    keep_log(copy, len(shop.log))
    block[:] = copy[: len(block)]


def _play(block: Block, agent: Agent, waves: int) -> None:
    if can_play_compiled(agent):
        agent.play(block, waves)
    else:
        play_by_acting(agent, block, waves)
