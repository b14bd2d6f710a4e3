format: 1
environment: RepairShop-v0
scenarios:
- scenarios/shop.yaml
start_from: null
imitate: false
steps: 64
seed: 0
reward: coverage
width: 2
environments: 2
copies: 1
rollout_steps: 16
batch_size: 16
epochs: 1
learning_rate: 0.005
discount: 0.85
gae_lambda: 0.97
clip_range: 0.2
entropy: 0.0
entropy_falls: false
kinds:
  varied: 1
training_shops: 1000
validate_every: 32
validation_episodes: 2
