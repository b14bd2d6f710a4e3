"""The three Gymnasium environments, alone and as native vector environments.

====================================  ==============================================================
Module                                Holds
====================================  ==============================================================
`schedule`, `dispatch`, `graph`       The registered environments, which derive from `base`.
`vector`                              Their native vector forms, which derive from `batch`.
`views`                               Each environment's spaces, observations and actions.
`steps`                               The compiled steps that the views call.
`source`                              Which scenario and which random numbers an episode has.
`observations`                        What each environment shows, and the way back to a shop.
`actions`, `info`, `options`          Making and checking actions, infos and arguments.
`sb3`, `specs`, `threads`             Stable-Baselines3's ``VecEnv``, specs as JSON, and threads.
====================================  ==============================================================

Terms
-----
view
    An environment's spaces, observations and compiled step, without a shop or an episode.
pick
    A discrete action of the dispatch or the graph environment, which starts one repair or waits.
values
    An action of ``RepairShop-v0``: for each repair, a number that is its priority and its delay.
block
    A shop's whole state, as one array of bytes. A batch has one in each row.
public state
    All that an agent may know, which is everything but the random numbers that decide the future.

`repair_gym.simulator` defines the shop's terms, such as trade, wave, check, order and layout.
``docs/glossary.md`` has the rest, such as coverage, pin and decision epoch.
"""
