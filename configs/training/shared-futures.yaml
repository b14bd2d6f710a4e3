# The run that gave the shipped policy ppo-dispatch, from the reward alone.
environment: RepairShopDispatch-v0
steps: 48000000
width: 48
environments: 1024
copies: 8
rollout_steps: 48
batch_size: 4096
epochs: 1
learning_rate: 0.004
discount: 0.92
gae_lambda: 0.96
# Without this bonus, the policy stops waiting before it has learned when waiting pays.
entropy: 0.02
entropy_falls: true
# The proportions are of episodes. Those of tiny shops are short, and those of large ones costly.
kinds:
  {paper-dynamic: 80, varied: 10, reliable: 44, shifts: 32, parts: 30, ordered: 28, large: 1, tiny: 75}
training_shops: 3000
validate_every: 4000000
validation_episodes: 1500
