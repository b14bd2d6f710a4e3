# Every rule of work packages, with times that count from 0.
format: 3
name: work packages
bays: 2
equipment:
  - {name: crane, count: 1}
  - {name: tester, count: 2}
trades:
  - {name: mech, capacity: 4, min_duration: 2, max_duration: 8, max_crew: 3, duration_spread: 0.2, parallel: true, needs_bay: true}
  - {name: elec, capacity: 3, min_duration: 1, max_duration: 5, max_crew: 2, uses: {tester: 1}, parts_probability: 0.2, max_lead_time: 9}
shifts:
  - {trade: mech, start: 0, end: 16, crew: 4, every: 24}
  - {trade: mech, start: 24, end: 40, absent: 1}
  - {trade: elec, start: 10, end: 12, absent: 1, every: 24}
aircraft:
  - {name: F1, type: fighter, failure_rate: 0.2}
  - {name: F2, type: fighter, failure_rate: 0.1}
  - {name: F3, type: fighter, failure_rate: 0.25, lands_at: 3}
  - {name: F4, type: fighter, failure_rate: 0.15}
  - {name: T1, type: trainer, failure_rate: 0.1}
  - {name: T2, type: trainer, failure_rate: 0.3}
waves:
  - {start: 8, end: 11, needs: {fighter: 2, trainer: 1}}
  - {start: 14, end: 16, needs: {fighter: 3}}
  - {start: 30, end: 33, needs: {fighter: 3, trainer: 2}}
  - {start: 38, end: 42, needs: {fighter: 3, trainer: 1}}
  - {start: 58, end: 61, needs: {fighter: 4, trainer: 2}}
  - {start: 80, end: 84, needs: {fighter: 4, trainer: 1}}
repairs:
  - {id: drain, aircraft: F1, trade: mech, duration: 1, crew: 1, done: true}
  - {id: lift, aircraft: F1, trade: mech, duration: 3, crew: 2, started: true, after: drain, uses: crane}
  - {id: wire, aircraft: F1, trade: elec, duration: 2, crew: 1, after: lift, uses: {tester: 2}}
  - {id: lamp, aircraft: F1, trade: elec, duration: 1, crew: 1, uses: none}
  - {id: seal, aircraft: F2, trade: mech, duration: 4, crew: 2, started: true, not_before: 6, description: Set aside}
  - {id: wing, aircraft: T2, trade: mech, duration: 5, crew: 2, uses: crane}
  - {id: dial, aircraft: T2, trade: elec, duration: 3, crew: 2, pin: 12}
  - {id: open, aircraft: F4, trade: mech, duration: 2, crew: 2, due: 55, not_before: 10}
  - {id: gear, aircraft: F4, trade: mech, duration: 4, crew: 2, due: 55, not_before: 10, after: open}
  - {id: pump, aircraft: F4, trade: mech, duration: 6, crew: 2, due: 55, not_before: 10, after: open, uses: {crane: 1, tester: 1}}
  - {id: shut, aircraft: F4, trade: mech, duration: 2, crew: 2, due: 55, not_before: 10, after: [gear, pump]}
  - {id: scan, aircraft: T1, trade: elec, duration: 2, crew: 1, arrives: 44, pin: 48}
checks: {wear_percent: 0, parked: false}
