# Every rule of the working shop, with times that count from 0.
format: 2
name: working shop
trades:
  - {name: strip, capacity: 4, probability: 0.6, median_duration: 3, mean_duration: 4, max_duration: 14, duration_spread: 0.3, max_crew: 3}
  - {name: engine, capacity: 3, min_duration: 2, max_duration: 7, after: [strip], parts_probability: 0.3, min_lead_time: 2, max_lead_time: 12}
  - {name: test, capacity: 2, probability: 0.4, min_duration: 1, max_duration: 4, after: [engine]}
shifts:
  - {trade: strip, start: 0, end: 8, crew: 4, every: 24}
  - {trade: strip, start: 8, end: 16, crew: 2, every: 24}
  - {trade: strip, start: 48, end: 56, crew: 0}
  - {trade: engine, start: 20, end: 34, crew: 2, every: 24}
  - {trade: engine, start: 2, end: 6, crew: 1, every: 12}
  - {trade: test, start: 26, end: 33, crew: 1}
aircraft:
  - {name: F1, type: fighter, failure_rate: 0.2, flights_per_day: 1.5}
  - {name: F2, type: fighter, failure_rate: 0.1}
  - {name: F3, type: fighter, failure_rate: 0.35, lands_at: 3}
  - {name: F4, type: fighter, failure_rate: 0.15}
  - {name: F5, type: fighter, failure_rate: 0.25}
  - {name: T1, type: trainer, failure_rate: 0.05}
  - {name: T2, type: trainer, failure_rate: 0.3}
waves:
  - {start: 6, end: 9, needs: {fighter: 2, trainer: 1}}
  - {start: 8, end: 13, needs: {fighter: 1}}
  - {start: 24, end: 27, needs: {fighter: 3, trainer: 2}}
  - {start: 32, end: 36, needs: {fighter: 4, trainer: 1}}
  - {start: 50, end: 53, needs: {fighter: 3, trainer: 2}}
  - {start: 60, end: 62, needs: {fighter: 4, trainer: 2}}
  - {start: 76, end: 80, needs: {fighter: 4, trainer: 1}}
  - {start: 84, end: 87, needs: {fighter: 5, trainer: 2}}
repairs:
  - {id: A-1, aircraft: F1, trade: strip, duration: 10, crew: 3, started: true, description: "=Open, and look"}
  - {id: A-2, aircraft: F1, trade: engine, duration: 4, crew: 2, not_before: 9}
  - {id: A-3, aircraft: F1, trade: engine, duration: 2, crew: 1}
  - {id: A-4, aircraft: F1, trade: test, duration: 2, crew: 2}
  - {aircraft: F2, trade: strip, duration: 3, crew: 1}
  - {aircraft: F2, trade: strip, duration: 4, crew: 2}
  - {aircraft: F4, trade: engine, duration: 6, crew: 3}
  - {aircraft: F4, trade: test, duration: 3, crew: 1, not_before: 4}
  - {aircraft: T2, trade: engine, duration: 3, crew: 2}
  - {id: V-1, aircraft: T1, trade: strip, duration: 5, crew: 2, arrives: 25}
  - {id: V-2, aircraft: T1, trade: test, duration: 2, crew: 1, arrives: 25, not_before: 40}
checks: {pre_flight_factor: 0.8, post_flight_factor: 2, wear_percent: 2, parked: false}
