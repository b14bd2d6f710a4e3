# The second half of the shipped policy imitation-ppo. It goes on from the reward, after
#   repair-gym train graph-imitation --out runs/graph-imitation
environment: RepairShopGraph-v0
steps: 96000000
start_from: runs/graph-imitation
width: 64
environments: 1024
copies: 8
rollout_steps: 96
batch_size: 4096
epochs: 1
learning_rate: 0.001
discount: 0.92
gae_lambda: 0.98
entropy: 0.008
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
validate_every: 16000000
validation_episodes: 1500
