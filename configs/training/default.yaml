# MaskablePPO on varied shops, in about a minute.
# Every key and its default is in docs/training.md.
environment: RepairShopDispatch-v0
steps: 1000000
