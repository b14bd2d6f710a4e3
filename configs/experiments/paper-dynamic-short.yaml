# The dynamic study as the docs report it: fewer seeds, and a small budget for each plan.
kind: dynamic
scenarios: [paper-dynamic]
episodes: 4
first_waves: 28
budget: 0.2
agents:
  - lbbd:P31
  - lbbd:P11
  - lbbd:P33
  - benders-mip-t:P31
  - benders-mip-t:P11
  - benders-mip-t:P33
  - dispatch:P31
  - dispatch:P11
  - dispatch:P33
  - "mip:P31,left_shift=false"  # The paper's MIP
  - "mip:P11,left_shift=false"
  - "mip:P33,left_shift=false"
  - mip:P31
  - mip:P11
  - mip:P33
  - relaxed
raised_rates: [0.05, 0.1]
raised_agents: [lbbd:P31]  # At this budget benders-mip-t:P31 often falls back.
