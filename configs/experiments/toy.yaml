# Each agent's distance from the exact optimum, in a few minutes.
scenarios: [toy]
episodes: 2000
agents:
  - optimal
  - rollout
  - ppo
  - lbbd:P31
  - lbbd:P3f
  - dispatch:P11
  - least-work
  - lowest-failure-rate
  - fifo
  - random
