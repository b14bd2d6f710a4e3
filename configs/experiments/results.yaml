# Many agents on paper-dynamic, in about three quarters of an hour on one core.
scenarios: [paper-dynamic]
episodes: 16
first_waves: 28
agents:
  - lbbd:P31
  - rollout
  - ppo
  - lbbd:P3f
  - dispatch:P11
  - dispatch:P31
  - dispatch-duration:P11
  - dispatch-area:P11
  - dispatch-two-stage:P31
  - least-work
  - lowest-failure-rate
  - fifo
  - random
  - relaxed
