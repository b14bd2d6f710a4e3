# Plain PPO with a stock network on RepairShop-v0: a reference, and much weaker.
environment: RepairShop-v0
steps: 500000
width: 64
environments: 64
rollout_steps: 64
batch_size: 512
epochs: 4
learning_rate: 0.0003
discount: 0.97
gae_lambda: 0.9
validation_episodes: 100
