# Dates, clock times, days of the week and durations with units.
format: 2
name: dated shop
notes: An invented shop.
now: 2027-03-05 07:30
unit: hours
trades:
  - {name: airframe, capacity: 3, median_duration: 3 h, mean_duration: 4, max_duration: 1 d, duration_spread: 0.2, max_crew: 2}
  - {name: avionics, capacity: 2, min_duration: 45 min, max_duration: 5 h, after: [airframe], parts_probability: 0.2, min_lead_time: 6 h, max_lead_time: 2 d}
shifts:
  - {trade: airframe, days: Mon-Fri, start: "06:00", end: "14:00", crew: 3}
  - {trade: airframe, days: Mon-Thu, start: "22:00", end: "06:00", crew: 2}
  - {trade: airframe, days: Sat, start: "08:00", end: "12:30", crew: 2}
  - {trade: avionics, start: "07:00", end: "19:00"}
  - {trade: avionics, start: 2027-03-08 07:00, end: 2027-03-08 12:00, crew: 1}
aircraft:
  - {name: F1, type: fighter, failure_rate: 0.2}
  - {name: F2, type: fighter, failure_rate: 0.15, lands_at: 2027-03-05 08:15}
  - {name: F3, type: fighter, failure_rate: 0.3}
  - {name: T1, type: trainer, failure_rate: 0.1}
  - {name: T2, type: trainer, failure_rate: 0.25}
waves:
  - {start: 2027-03-05 13:00, end: "15:00", needs: {fighter: 2, trainer: 1}}
  - {start: 2027-03-05 23:00, end: "01:00", needs: {fighter: 2}}
  - {start: 2027-03-08 09:00, end: 2027-03-08 11:30, needs: {fighter: 3, trainer: 2}}
  - {start: 2027-03-08 15:00, end: "17:00", needs: {fighter: 2, trainer: 2}}
  - {start: 2027-03-09 09:00, end: "11:00", needs: {fighter: 3, trainer: 1}}
  - {start: 2027-03-10 09:00, end: "11:00", needs: {fighter: 3, trainer: 2}}
repairs:
  - {id: WO-1, aircraft: F1, trade: airframe, duration: 2.5 h, crew: 2, started: true, description: Change a panel}
  - {id: WO-2, aircraft: F1, trade: avionics, duration: 90 min, crew: 1}
  - {id: WO-3, aircraft: F3, trade: airframe, duration: 7, crew: 2}
  - {id: WO-4, aircraft: T2, trade: avionics, duration: 3 h, crew: 2, not_before: 2027-03-06 10:00}
  - {id: WO-5, aircraft: T1, trade: airframe, duration: 6 h, crew: 1, arrives: 2027-03-08 16:00}
checks: {wear_percent: 0, parked: false}
