format: 1
environment: RepairShopGraph-v0
scenarios:
- packages/shop.yaml
- dated-packages/shop.yaml
start_from: null
imitate: false
steps: 64
seed: 0
reward: expected
width: 4
environments: 2
copies: 2
rollout_steps: 16
batch_size: 16
epochs: 1
learning_rate: 0.005
discount: 0.85
gae_lambda: 0.97
clip_range: 0.2
entropy: 0.02
entropy_falls: true
kinds:
  varied: 1
training_shops: 1000
validate_every: 32
validation_episodes: 2
