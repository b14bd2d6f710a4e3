# The paper's complete methods on paper-dynamic, in about a quarter of an hour on one core.
# They plan for one wave, where they nearly always finish. paper-dynamic-short has longer plans.
scenarios: [paper-dynamic]
episodes: 4
first_waves: 28
agents:
  - lbbd:P31
  - cp:P31
  - lbbd:P11
  - mip:P11
  - mip-hybrid:P11
  - benders-mip:P11
  - benders-mip-t:P11
  - benders-mip-t-hybrid:P11
  - benders-cp:P11
  - benders-cp-t:P11
