# Every key of a scenario, with overlapping waves, a wave at time 0, and awkward names.
format: 1
name: sample shop
trades:
  - {name: airframe, capacity: 4, probability: 0.7, min_duration: 2, max_duration: 9, min_crew: 2, max_crew: 3}
  - {name: Électronique, capacity: 2, min_duration: 1, max_duration: 6}
aircraft:
  - &fighter {name: 007, type: fighter, failure_rate: 0.12}
  - {<<: *fighter, name: "=F2"}
  - {name: "F3, spare", type: fighter, failure_rate: 0.45, lands_at: 3}
  - {name: F4, type: fighter, failure_rate: 0.3}
  - {name: T1, type: start, failure_rate: 0}
  - {name: T2, type: start, failure_rate: 0.6}
waves:
  - {start: 0, end: 2, needs: {start: 1}}
  - {start: 5, end: 9, needs: {fighter: 2, start: 1}}
  - {start: 7, end: 12, needs: {fighter: 2}}
  - {start: 14, end: 15, needs: {}}
  - {start: 18, end: 21, needs: {fighter: 3, start: 2}}
  - {start: 21, end: 24, needs: {fighter: 4}}
  - {start: 29, end: 31, needs: {fighter: 3, start: 2}}
  - {start: 36, end: 38, needs: {fighter: 3, start: 1}}
repairs:
  - {aircraft: 007, trade: airframe, duration: 3, crew: 2, started: true}
  - {aircraft: 007, trade: Électronique, duration: 4, crew: 1}
  - {aircraft: "=F2", trade: airframe, duration: 5, crew: 3}
  - {aircraft: F4, trade: airframe, duration: 2, crew: 2}
  - {aircraft: F4, trade: Électronique, duration: 2, crew: 2}
checks: {pre_flight_factor: 0.8, post_flight_factor: 2.5, wear_percent: 4}
