# LBBD, MIP, the dispatch rule and the trained policy on three small shops, in about a minute.
scenarios: [paper-dynamic-10-1, paper-dynamic-10-2, paper-dynamic-15-1]
agents: [lbbd:P31, "mip:P31,budget=0.1", dispatch:P11, ppo]
episodes: 4
first_waves: 28
