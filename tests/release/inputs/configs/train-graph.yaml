format: 1
environment: RepairShopGraph-v0
scenarios: [packages/shop.yaml, dated-packages/shop.yaml]
steps: 64
width: 4
environments: 2
copies: 2
rollout_steps: 16
batch_size: 16
epochs: 1
entropy: 0.02
entropy_falls: true
validate_every: 32
validation_episodes: 2
