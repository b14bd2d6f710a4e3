# Work packages with dates. In format 3 a date alone is that day's first minute, even as an `end` or
# a `due`, and a repeating shift also runs before its first date.
format: 3
name: dated packages
now: 2027-03-01 07:00
bays: 1
equipment:
  - {name: crane, count: 1}
trades:
  - {name: mech, capacity: 4, min_duration: 2 h, max_duration: 8 h, max_crew: 2, parallel: true, needs_bay: true}
  - {name: elec, capacity: 3, min_duration: 45 min, max_duration: 4 h, max_crew: 2}
shifts:
  - {trade: mech, days: Mon-Fri, start: "06:00", end: "15:00", crew: 4}
  - {trade: mech, start: 2027-03-01, end: 2027-03-03, absent: 2}
  - {trade: mech, start: 2027-03-04, end: 2027-03-05, crew: 0}
  - {trade: elec, start: "08:00", end: "16:00", crew: 2}
  - {trade: elec, start: 2027-03-08 14:00, end: "22:00", crew: 1, every: 2 d}
aircraft:
  - {name: F1, type: fighter, failure_rate: 0.2, in_service: 2025-06-01}
  - {name: F2, type: fighter, failure_rate: 0.15}
  - {name: F3, type: fighter, failure_rate: 0.1}
  - {name: F4, type: fighter, failure_rate: 0.25}
waves:
  - {days: Mon-Fri, start: "13:00", end: "15:00", until: 2027-03-09, needs: {fighter: 3}}
repairs:
  - {id: WO-1, aircraft: F1, trade: mech, duration: 3 h, crew: 2, started: true, uses: crane}
  - {id: WO-2, aircraft: F1, trade: elec, duration: 90 min, crew: 1, after: WO-1}
  - {id: WO-3, aircraft: F2, trade: elec, duration: 7 h, crew: 2}
  - {id: WO-4, aircraft: F2, trade: mech, duration: 2 h, crew: 1, not_before: 2027-03-02}
  - {id: WO-5, aircraft: F3, trade: mech, duration: 4 h, crew: 2, due: 2027-03-05, uses: crane}
  - {id: WO-6, aircraft: F3, trade: elec, duration: 2 h, crew: 1, due: 2027-03-05, after: WO-5}
  - {id: WO-7, aircraft: F4, trade: elec, duration: 3 h, crew: 2, arrives: 2027-03-03, pin: 2027-03-03 09:00}
  - {id: WO-8, aircraft: F4, trade: mech, duration: 1 h, crew: 1, done: true}
checks: {wear_percent: 0, parked: false}
