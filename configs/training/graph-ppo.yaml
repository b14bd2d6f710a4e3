# The first half of the shipped policy ppo, from the reward alone.
environment: RepairShopGraph-v0
steps: 64000000
width: 64
environments: 1024
copies: 8
rollout_steps: 64
batch_size: 4096
epochs: 1
learning_rate: 0.003
discount: 0.92
gae_lambda: 0.965
entropy: 0.015
entropy_falls: true
# The proportions are of episodes. Those of tiny shops are short, and those of large ones costly.
kinds:
  paper-dynamic: 40
  varied: 6
  reliable: 36
  shifts: 30
  parts: 24
  ordered: 36
  large: 2
  tiny: 70
  packages: 36
training_shops: 6000
validate_every: 8000000
validation_episodes: 1500
