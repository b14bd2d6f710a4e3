format: 3
name: work packages
bays: 2
trades:
  - {name: mech, capacity: 4, probability: 0.5, min_duration: 2, max_duration: 8, min_crew: 1, max_crew: 3, duration_spread: 0.2, parallel: true, needs_bay: true}
  - {name: elec, capacity: 3, probability: 0.5, min_duration: 1, max_duration: 5, min_crew: 1, max_crew: 2, parts_probability: 0.2, max_lead_time: 9, uses: {tester: 1}}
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
  - {aircraft: F1, trade: mech, duration: 1, crew: 1, id: drain, done: true}
  - {aircraft: F1, trade: mech, duration: 3, crew: 2, started: true, id: lift, after: [drain], uses: {crane: 1}}
  - {aircraft: F1, trade: elec, duration: 2, crew: 1, id: wire, after: [lift], uses: {tester: 2}}
  - {aircraft: F1, trade: elec, duration: 1, crew: 1, id: lamp, uses: {}}
  - {aircraft: F2, trade: mech, duration: 4, crew: 2, started: true, id: seal, description: Set aside, not_before: 6}
  - {aircraft: T2, trade: mech, duration: 5, crew: 2, id: wing, uses: {crane: 1}}
  - {aircraft: T2, trade: elec, duration: 3, crew: 2, id: dial, pin: 12}
  - {aircraft: F4, trade: mech, duration: 2, crew: 2, id: open, not_before: 10, due: 55}
  - {aircraft: F4, trade: mech, duration: 4, crew: 2, id: gear, not_before: 10, after: [open], due: 55}
  - {aircraft: F4, trade: mech, duration: 6, crew: 2, id: pump, not_before: 10, after: [open], uses: {crane: 1, tester: 1}, due: 55}
  - {aircraft: F4, trade: mech, duration: 2, crew: 2, id: shut, not_before: 10, after: [gear, pump], due: 55}
  - {aircraft: T1, trade: elec, duration: 2, crew: 1, id: scan, arrives: 44, pin: 48}
shifts:
  - {trade: mech, start: 0, end: 16, crew: 4, every: 24}
  - {trade: mech, start: 24, end: 40, absent: 1}
  - {trade: elec, start: 10, end: 12, every: 24, absent: 1}
checks: {pre_flight_factor: 1.0, post_flight_factor: 3.0, wear_percent: 0.0, parked: false}
equipment:
  - {name: crane, count: 1}
  - {name: tester, count: 2}
