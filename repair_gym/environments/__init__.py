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
"""
