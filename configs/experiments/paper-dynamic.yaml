# The paper's dynamic study: Table 3, Figures 8 to 11, raised failure rates.
# These are the paper's sizes, and take days. paper-dynamic-short takes about an hour.
kind: dynamic
scenarios: [paper-dynamic]
episodes: 20
first_waves: 28
budget: 600  # Counted work for each plan, in place of the paper's 600 s. lbbd keeps its own.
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
raised_agents: [lbbd:P31, benders-mip-t:P31]
