"""Playing shops on from any state, with any agent, outside the registered environments.

==================================  ================================================================
Module                              Holds
==================================  ================================================================
`loop`, `episodes`                  The loop in Python, and playing one shop with a history.
`compiled_agents`                   The loops of agents whose decisions are compiled.
`shops`, `timed_batch`              A batch of shops that steps through an environment's view.
`policy_env`                        The Gymnasium environments in front of such a batch.
`observed_shop`                     A shop that is known only from the observations given to `act`.
`observed_rewards`                  The rewards that those observations imply.
`simulator`, `sources`              `Simulator`, and the public state from which it starts.
`labels`                            The picks that an action of ``RepairShop-v0`` amounts to.
`subclasses`                        Whether a user's subclass may take the compiled paths.
==================================  ================================================================

For the terms, `repair_gym.environments` defines view, pick, values, block and public state, and
`repair_gym.simulator` defines those of the shop, such as trade, wave, check and working shop. A
*future* is one simulated continuation of a state. ``docs/glossary.md`` has the rest.
"""
