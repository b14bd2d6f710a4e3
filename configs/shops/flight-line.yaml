# An INVENTED flight line: no real unit or data lies behind it. Replace it with your own.
format: 2

# The moment that the file describes. Later on, change it or give --now.
now: 2027-03-01 06:00
unit: hours  # What a number without a unit counts.

# Pools of crew. The capacity is the most on duty at once. The other keys describe the repairs that
# future failures will need: the chance that a failure involves the trade, the working time, the
# crew, and the chance and length of a wait for parts. With a duration_spread, every duration is
# an estimate: at 0.2, two repairs in three end within about 20% of it.
trades:
  - name: airframe
    capacity: 4
    probability: 0.4
    median_duration: 4 h
    mean_duration: 5 h
    max_duration: 24 h
    duration_spread: 0.2
    min_crew: 1
    max_crew: 3
    parts_probability: 0.1
    min_lead_time: 6 h
    max_lead_time: 2 d
  - name: engines
    capacity: 3
    probability: 0.3
    median_duration: 5 h
    mean_duration: 6.5 h
    max_duration: 30 h
    duration_spread: 0.2
    min_crew: 2
    max_crew: 3
    parts_probability: 0.2
    min_lead_time: 12 h
    max_lead_time: 3 d
  - name: avionics
    capacity: 2
    probability: 0.55
    min_duration: 1 h
    max_duration: 7 h
    min_crew: 1
    max_crew: 2
    after: [airframe]  # On one aircraft, avionics work waits until the airframe work is done.

# Who is on duty. Outside its repeating shifts a trade has nobody, and its repairs pause.
shifts:
  - {trade: airframe, days: Mon-Fri, start: "06:00", end: "14:00", crew: 4}
  - {trade: airframe, days: Mon-Fri, start: "14:00", end: "22:00", crew: 2}
  - {trade: engines,  days: Mon-Fri, start: "06:00", end: "14:00", crew: 3}
  - {trade: engines,  days: Mon-Thu, start: "22:00", end: "06:00", crew: 2}
  - {trade: avionics, days: Mon-Fri, start: "06:00", end: "22:00", crew: 2}
  - {trade: avionics, days: Sat,     start: "08:00", end: "14:00", crew: 1}
  # A shift with dates happens once and replaces the crew. Here one person is on a course.
  - {trade: avionics, start: 2027-03-03 06:00, end: 2027-03-03 14:00, crew: 1}

# With the checks below, an aircraft with a failure rate of 0.1 fails about 10% of its checks before
# a flight, and 26% of those after one. An aircraft with lands_at is in the air now.
aircraft:
  - {name: F-101, type: fighter, failure_rate: 0.07}
  - {name: F-102, type: fighter, failure_rate: 0.11}
  - {name: F-103, type: fighter, failure_rate: 0.06}
  - {name: F-104, type: fighter, failure_rate: 0.15}
  - {name: F-105, type: fighter, failure_rate: 0.08, lands_at: 2027-03-01 06:45}
  - {name: F-106, type: fighter, failure_rate: 0.1}
  - {name: F-107, type: fighter, failure_rate: 0.05}
  - {name: F-108, type: fighter, failure_rate: 0.13}
  - {name: T-201, type: trainer, failure_rate: 0.06}
  - {name: T-202, type: trainer, failure_rate: 0.09}
  - {name: T-203, type: trainer, failure_rate: 0.05}
  - {name: T-204, type: trainer, failure_rate: 0.11}

# Two weeks of flying. An end that is a clock time is the next such time after the start.
waves:
  - {start: 2027-03-01 09:00, end: "11:00", needs: {fighter: 5, trainer: 3}}  # Monday
  - {start: 2027-03-01 14:30, end: "16:30", needs: {fighter: 4, trainer: 2}}
  - {start: 2027-03-02 09:00, end: "11:00", needs: {fighter: 5, trainer: 3}}  # Tuesday
  - {start: 2027-03-02 14:30, end: "16:30", needs: {fighter: 4, trainer: 2}}
  - {start: 2027-03-03 09:00, end: "11:00", needs: {fighter: 5, trainer: 3}}  # Wednesday
  - {start: 2027-03-03 14:30, end: "16:30", needs: {fighter: 4, trainer: 2}}
  - {start: 2027-03-03 22:30, end: "00:30", needs: {fighter: 2}}  # night flying
  - {start: 2027-03-04 09:00, end: "11:00", needs: {fighter: 5, trainer: 3}}  # Thursday
  - {start: 2027-03-04 14:30, end: "16:30", needs: {fighter: 4, trainer: 2}}
  - {start: 2027-03-05 09:00, end: "11:00", needs: {fighter: 5, trainer: 3}}  # Friday
  - {start: 2027-03-08 09:00, end: "11:00", needs: {fighter: 5, trainer: 3}}  # Monday
  - {start: 2027-03-08 14:30, end: "16:30", needs: {fighter: 4, trainer: 2}}
  - {start: 2027-03-09 09:00, end: "11:00", needs: {fighter: 6, trainer: 3}}  # Tuesday, exercise
  - {start: 2027-03-09 14:30, end: "16:30", needs: {fighter: 4, trainer: 2}}
  - {start: 2027-03-10 09:00, end: "11:00", needs: {fighter: 6, trainer: 3}}  # Wednesday, exercise
  - {start: 2027-03-10 14:30, end: "16:30", needs: {fighter: 4, trainer: 2}}
  - {start: 2027-03-10 22:30, end: "00:30", needs: {fighter: 2}}  # night flying
  - {start: 2027-03-11 09:00, end: "11:00", needs: {fighter: 5, trainer: 3}}  # Thursday
  - {start: 2027-03-11 14:30, end: "16:30", needs: {fighter: 4, trainer: 2}}
  - {start: 2027-03-12 09:00, end: "11:00", needs: {fighter: 5, trainer: 3}}  # Friday

# The work orders. For one that has started, the duration is the working time left. One that waits
# for parts has not_before. A planned visit has arrives, and its aircraft flies until then.
repairs:
  - {id: WO-4101, aircraft: F-102, trade: airframe, duration: 2.5 h,  crew: 2, started: true, description: Replace cracked access panel}
  - {id: WO-4102, aircraft: F-102, trade: avionics, duration: 90 min, crew: 1, description: Refit and test antenna}
  - {id: WO-4103, aircraft: F-104, trade: engines,  duration: 9 h,    crew: 2, not_before: 2027-03-02 10:00, description: Change fuel pump}
  - {id: WO-4104, aircraft: F-104, trade: engines,  duration: 2 h,    crew: 2, not_before: 2027-03-02 10:00, description: Ground run}
  - {id: WO-4105, aircraft: F-108, trade: airframe, duration: 11 h,   crew: 2, description: Repair bird strike damage}
  - {id: WO-4106, aircraft: F-108, trade: avionics, duration: 4 h,    crew: 2, description: Align radar}
  - {id: WO-4107, aircraft: F-106, trade: airframe, duration: 2 h,    crew: 2, description: Change main wheel and brake}
  - {id: WO-4108, aircraft: T-202, trade: avionics, duration: 2 h,    crew: 1, description: Trace intercom fault}
  - {id: WO-4109, aircraft: T-204, trade: engines,  duration: 6 h,    crew: 3, description: Borescope inspection}
  - {id: WO-4110, aircraft: T-204, trade: airframe, duration: 3 h,    crew: 1, description: Replace canopy seal}
  - {id: WO-4111, aircraft: F-101, trade: airframe, duration: 14 h,   crew: 2, arrives: 2027-03-04 17:00, description: 300-hour inspection}
  - {id: WO-4112, aircraft: F-101, trade: engines,  duration: 6 h,    crew: 2, arrives: 2027-03-04 17:00, description: 300-hour inspection}

# The factors on the failure rate at the checks before and after a flight, and its growth with each
# flight. With parked: false, only the aircraft that are drawn for a wave are checked before it.
checks: {pre_flight_factor: 1, post_flight_factor: 3, wear_percent: 0, parked: false}
