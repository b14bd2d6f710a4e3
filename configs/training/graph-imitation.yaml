# The first half of the shipped policy imitation-ppo. It imitates learned-search.
environment: RepairShopGraph-v0
imitate: true
steps: 3000000
width: 64
environments: 256
rollout_steps: 256
batch_size: 1024
epochs: 4
learning_rate: 0.003
discount: 0.92
gae_lambda: 0.9
# The proportions are of episodes. Those of tiny shops are short, and those of large ones costly.
kinds:
  paper-dynamic: 40
  varied: 6
  reliable: 36
  shifts: 30
  parts: 24
  ordered: 40
  large: 1
  tiny: 70
  packages: 24
training_shops: 3000
validate_every: 1000000
validation_episodes: 300
