format: 3
name: dated packages
now: '2027-03-01 07:00'
unit: hours
bays: 1
trades:
  - {name: mech, capacity: 4, probability: 0.5, min_duration: 2 h, max_duration: 8 h, min_crew: 1, max_crew: 2, parallel: true, needs_bay: true}
  - {name: elec, capacity: 3, probability: 0.5, min_duration: 45 min, max_duration: 4 h, min_crew: 1, max_crew: 2}
aircraft:
  - {name: F1, type: fighter, failure_rate: 0.2, in_service: '2025-06-01'}
  - {name: F2, type: fighter, failure_rate: 0.15}
  - {name: F3, type: fighter, failure_rate: 0.1}
  - {name: F4, type: fighter, failure_rate: 0.25}
waves:
  - {days: Mon-Fri, start: '13:00', end: '15:00', until: '2027-03-09', needs: {fighter: 3}}
repairs:
  - {aircraft: F1, trade: mech, duration: 3 h, crew: 2, started: true, id: WO-1, uses: {crane: 1}}
  - {aircraft: F1, trade: elec, duration: 1.5 h, crew: 1, id: WO-2, after: [WO-1]}
  - {aircraft: F2, trade: elec, duration: 7 h, crew: 2, id: WO-3}
  - {aircraft: F2, trade: mech, duration: 2 h, crew: 1, id: WO-4, not_before: '2027-03-02 00:00'}
  - {aircraft: F3, trade: mech, duration: 4 h, crew: 2, id: WO-5, uses: {crane: 1}, due: '2027-03-05 00:00'}
  - {aircraft: F3, trade: elec, duration: 2 h, crew: 1, id: WO-6, after: [WO-5], due: '2027-03-05 00:00'}
  - {aircraft: F4, trade: elec, duration: 3 h, crew: 2, id: WO-7, arrives: '2027-03-03 00:00', pin: '2027-03-03 09:00'}
  - {aircraft: F4, trade: mech, duration: 1 h, crew: 1, id: WO-8, done: true}
shifts:
  - {trade: mech, days: Mon-Fri, start: '06:00', end: '15:00', crew: 4}
  - {trade: mech, start: '2027-03-01 07:00', end: '2027-03-03 00:00', absent: 2}
  - {trade: mech, start: '2027-03-04 00:00', end: '2027-03-05 00:00', crew: 0}
  - {trade: elec, start: '08:00', end: '16:00', crew: 2}
  - {trade: elec, start: '2027-03-02 14:00', end: '2027-03-02 22:00', crew: 1, every: 2 d}
checks: {pre_flight_factor: 1.0, post_flight_factor: 3.0, wear_percent: 0.0, parked: false}
equipment:
  - {name: crane, count: 1}
