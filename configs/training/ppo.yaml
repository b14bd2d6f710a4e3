# A longer run of PPO alone. In version 0.1 these settings gave the policy that is now ppo-v0.
environment: RepairShopDispatch-v0
steps: 5000000
seed: 0
environments: 512
rollout_steps: 64
batch_size: 2048
training_shops: 2000
validate_every: 500000
validation_episodes: 1500
