# A longer run with the usual PPO. The shipped policy ppo comes from graph-ppo.yaml.
environment: RepairShopDispatch-v0
steps: 5000000
seed: 0
environments: 512
rollout_steps: 64
batch_size: 2048
training_shops: 2000
validate_every: 500000
validation_episodes: 1500
