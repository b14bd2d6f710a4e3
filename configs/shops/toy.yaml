# Four aircraft and one trade: small enough for the agent `optimal` to solve exactly.
# The waves favour each type in turn, so the best repair depends on what flies next.
format: 1
name: toy
trades:
  - {name: engine, capacity: 2, probability: 1, min_duration: 3, max_duration: 4, min_crew: 1, max_crew: 2}
aircraft:
  - {name: F1, type: fighter, failure_rate: 0.15}
  - {name: F2, type: fighter, failure_rate: 0.5}
  - {name: T1, type: tanker, failure_rate: 0.2}
  - {name: T2, type: tanker, failure_rate: 0.6}
waves:
  - {start: 4, end: 5, needs: {fighter: 1}}
  - {start: 8, end: 9, needs: {tanker: 2}}
  - {start: 11, end: 12, needs: {fighter: 2, tanker: 1}}
  - {start: 16, end: 17, needs: {tanker: 1}}
  - {start: 20, end: 21, needs: {fighter: 1}}
  - {start: 23, end: 24, needs: {fighter: 1, tanker: 2}}
repairs:
  - {aircraft: F1, trade: engine, duration: 4, crew: 2}
  - {aircraft: T1, trade: engine, duration: 4, crew: 1}
  - {aircraft: T2, trade: engine, duration: 3, crew: 1}
checks: {wear_percent: 0}
