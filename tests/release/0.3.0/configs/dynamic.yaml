format: 1
kind: dynamic
scenarios: [scenarios/shop.json]
agents: [lbbd:P31, dispatch:P11]
episodes: 2
seed: 1
first_waves: 6
budget: 0.5
raised_rates: [0.1]
raised_agents: [dispatch:P11]
