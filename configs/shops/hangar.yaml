# An INVENTED flight line and its hangar: no real unit or data lies behind it. Put in your own.
# Each day, change `now`, mark work as `started` or `done`, and add new work orders and absences.
format: 4

now: 2027-03-01 06:00  # The moment that the file describes.
unit: hours            # What a number without a unit counts.
bays: 2                # The number of aircraft that the hangar holds.

# Pools of crew. The capacity is the most on duty at once. In a `parallel` trade, several work orders
# may run on one aircraft at once. The other keys describe the repairs that future failures will
# need: the chance that a failure involves the trade, the working time, the crew, and the chance and
# length of a wait for parts. With a duration_spread, every duration is an estimate: at 0.2, two
# repairs in three end within about 20% of it.
trades:
  - name: airframe
    capacity: 4
    parallel: true
    needs_bay: true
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
    uses: test set  # Each of its repairs holds one, unless it has a `uses` of its own.

equipment:
  - {name: jacks, count: 1}
  - {name: test set, count: 2}

# Who is on duty. Outside its repeating shifts a trade has nobody, and its repairs pause.
shifts:
  - {trade: airframe, days: Mon-Fri, start: "06:00", end: "14:00", crew: 4}
  - {trade: airframe, days: Mon-Fri, start: "14:00", end: "22:00", crew: 2}
  - {trade: engines,  days: Mon-Fri, start: "06:00", end: "14:00", crew: 3}
  - {trade: engines,  days: Mon-Thu, start: "22:00", end: "06:00", crew: 2}
  - {trade: avionics, days: Mon-Fri, start: "06:00", end: "22:00", crew: 2}
  - {trade: avionics, days: Sat,     start: "08:00", end: "14:00", crew: 1}
  # A row with dates happens once. Here one person is on a course. For a holiday, give crew: 0.
  # An end that is a date alone includes that day. A shift that begins later has a `since`.
  - {trade: avionics, start: 2027-03-03 06:00, end: 2027-03-03 14:00, absent: 1}

# With the checks below, an aircraft with a failure rate of 0.1 fails about 10% of its checks before
# a flight, and 26% of those after one. Give lands_at to one that is in the air now.
aircraft:
  - {name: F-101, type: fighter, failure_rate: 0.07}
  - {name: F-102, type: fighter, failure_rate: 0.11}
  - {name: F-103, type: fighter, failure_rate: 0.06}
  - {name: F-104, type: fighter, failure_rate: 0.15}
  - {name: F-105, type: fighter, failure_rate: 0.08}
  - {name: F-106, type: fighter, failure_rate: 0.1}
  - {name: F-107, type: fighter, failure_rate: 0.05}
  - {name: F-108, type: fighter, failure_rate: 0.13}
  - {name: T-201, type: trainer, failure_rate: 0.06}
  - {name: T-202, type: trainer, failure_rate: 0.09}
  - {name: T-203, type: trainer, failure_rate: 0.05}
  - {name: T-204, type: trainer, failure_rate: 0.11}

# Two weeks of flying. A row with `until` repeats on its days, and one with a date happens once.
waves:
  - {days: Mon-Fri, start: "09:00", end: "11:00", until: 2027-03-14, needs: {fighter: 5, trainer: 3}}
  - {days: Mon-Thu, start: "14:30", end: "16:30", until: 2027-03-14, needs: {fighter: 4, trainer: 2}}
  - {start: 2027-03-10 22:30, end: "00:30", needs: {fighter: 2}}  # Night flying.

# The work orders. For one that has started, the duration is the working time left. `after` names
# the aircraft's work that must end first, and not_before is when its parts come. To fix a start,
# give a `pin` such as 2027-03-02 08:00.
repairs:
  - {id: WO-4100, aircraft: F-102, trade: avionics, duration: 1 h,    crew: 1, done: true, description: Remove antenna}
  - {id: WO-4101, aircraft: F-102, trade: airframe, duration: 2.5 h,  crew: 2, started: true, after: WO-4100, description: Replace cracked access panel}
  - {id: WO-4102, aircraft: F-102, trade: avionics, duration: 90 min, crew: 1, after: WO-4101, description: Refit and test antenna}
  - {id: WO-4103, aircraft: F-104, trade: engines,  duration: 9 h,    crew: 2, not_before: 2027-03-02 10:00, description: Change fuel pump}
  - {id: WO-4104, aircraft: F-104, trade: engines,  duration: 2 h,    crew: 2, after: WO-4103, description: Ground run}
  - {id: WO-4105, aircraft: F-108, trade: airframe, duration: 11 h,   crew: 2, description: Repair bird strike damage}
  - {id: WO-4106, aircraft: F-108, trade: avionics, duration: 4 h,    crew: 2, after: WO-4105, description: Align radar}
  - {id: WO-4107, aircraft: F-106, trade: airframe, duration: 2 h,    crew: 2, uses: jacks, description: Change main wheel and brake}
  - {id: WO-4108, aircraft: T-202, trade: avionics, duration: 2 h,    crew: 1, description: Trace intercom fault}
  - {id: WO-4109, aircraft: T-204, trade: engines,  duration: 6 h,    crew: 3, description: Borescope inspection}
  - {id: WO-4110, aircraft: T-204, trade: airframe, duration: 3 h,    crew: 1, description: Replace canopy seal}
  # A 300-hour check. F-101 flies until the check is brought forward, or else until it is due.
  - {id: WO-4111, aircraft: F-101, trade: airframe, duration: 2 h, crew: 2, due: 2027-03-08 06:00, description: Open panels for 300-hour check}
  - {id: WO-4112, aircraft: F-101, trade: airframe, duration: 6 h, crew: 2, due: 2027-03-08 06:00, after: WO-4111, description: Inspect structure}
  - {id: WO-4113, aircraft: F-101, trade: airframe, duration: 4 h, crew: 2, due: 2027-03-08 06:00, after: WO-4111, uses: jacks, description: Service landing gear}
  - {id: WO-4114, aircraft: F-101, trade: engines,  duration: 5 h, crew: 2, due: 2027-03-08 06:00, after: WO-4111, description: Inspect engine}
  - {id: WO-4115, aircraft: F-101, trade: airframe, duration: 2 h, crew: 2, due: 2027-03-08 06:00, after: [WO-4112, WO-4113, WO-4114], description: Close panels}
  - {id: WO-4116, aircraft: F-101, trade: avionics, duration: 2 h, crew: 1, due: 2027-03-08 06:00, after: WO-4115, uses: {test set: 2}, description: Test systems}

# The factors on the failure rate at the checks before and after a flight, and its growth with each
# flight. With parked: false, only the aircraft that are drawn for a wave are checked before it.
checks: {pre_flight_factor: 1, post_flight_factor: 3, wear_percent: 0, parked: false}
