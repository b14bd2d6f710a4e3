# The second half of the shipped policy ppo. It leans less on the critic, and goes on after
#   repair-gym train graph-ppo --out runs/graph-ppo
environment: RepairShopGraph-v0
steps: 24000000
start_from: runs/graph-ppo
width: 64
environments: 1024
copies: 8
rollout_steps: 128
batch_size: 4096
epochs: 1
learning_rate: 0.001
discount: 0.92
gae_lambda: 0.99
entropy: 0.005
entropy_falls: true
kinds:
  paper-dynamic: 40
  varied: 6
  reliable: 36
  shifts: 44
  parts: 24
  ordered: 60
  large: 2
  tiny: 70
  packages: 36
training_shops: 4000
validate_every: 24000000
validation_episodes: 1500
