format: 1
environment: RepairShopDispatch-v0
imitate: true
kinds: {shifts: 1, tiny: 2}
steps: 64
width: 4
environments: 2
rollout_steps: 16
batch_size: 16
epochs: 1
training_shops: 3
validate_every: 32
validation_episodes: 2
