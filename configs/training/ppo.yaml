# The run that gave the shipped policy, ppo.
environment: RepairShopDispatch-v0
steps: 64000000
seed: 0
width: 32
environments: 256
rollout_steps: 256
batch_size: 4096
epochs: 1
learning_rate: 0.003
gae_lambda: 0.9
# The proportions are of episodes, and those of tiny shops are short.
kinds: {paper-dynamic: 30, varied: 4, reliable: 16, shifts: 8, parts: 7, ordered: 5, large: 1, tiny: 30}
training_shops: 4000
validate_every: 4000000
validation_episodes: 2000
