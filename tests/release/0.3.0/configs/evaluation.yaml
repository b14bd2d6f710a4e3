format: 1
kind: evaluation
scenarios: [scenarios/shop.xlsx, toy]
stride: 1
agents: [lbbd:P31, dispatch:P11, random, training/dispatch, stored_rule:Shortest, ppo]
episodes: 3
seed: 4
first_waves: 5
