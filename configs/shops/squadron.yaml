# An INVENTED example squadron: no real unit or data lies behind it. Replace it with your own.
# Times are whole hours from now. Now is Monday, 06:00, and the shop works round the clock.
format: 1

# Pools of crew. The rest of each line describes the repairs that future failures will need:
# the chance that a failure involves this trade, and the ranges of its hours and its crew.
trades:
  - {name: airframe,   capacity: 6, probability: 0.45, min_duration: 4, max_duration: 24, min_crew: 2, max_crew: 4}
  - {name: engines,    capacity: 5, probability: 0.3,  min_duration: 8, max_duration: 36, min_crew: 2, max_crew: 3}
  - {name: avionics,   capacity: 3, probability: 0.55, min_duration: 2, max_duration: 16, min_crew: 1, max_crew: 2}
  - {name: hydraulics, capacity: 4, probability: 0.3,  min_duration: 3, max_duration: 14, min_crew: 1, max_crew: 3}

# An aircraft with a failure rate of 0.05 fails about 5% of its checks before a flight,
# and 14% of those after one. An aircraft with lands_at is in the air now.
aircraft:
  - {name: F-101, type: fighter, failure_rate: 0.07}
  - {name: F-102, type: fighter, failure_rate: 0.11}
  - {name: F-103, type: fighter, failure_rate: 0.06}
  - {name: F-104, type: fighter, failure_rate: 0.15}
  - {name: F-105, type: fighter, failure_rate: 0.08, lands_at: 1}
  - {name: F-106, type: fighter, failure_rate: 0.1, lands_at: 1}
  - {name: F-107, type: fighter, failure_rate: 0.04}
  - {name: F-108, type: fighter, failure_rate: 0.13}
  - {name: F-109, type: fighter, failure_rate: 0.07}
  - {name: F-110, type: fighter, failure_rate: 0.18}
  - {name: F-111, type: fighter, failure_rate: 0.08}
  - {name: F-112, type: fighter, failure_rate: 0.06}
  - {name: T-201, type: trainer, failure_rate: 0.06}
  - {name: T-202, type: trainer, failure_rate: 0.08}
  - {name: T-203, type: trainer, failure_rate: 0.04}
  - {name: T-204, type: trainer, failure_rate: 0.11}
  - {name: T-205, type: trainer, failure_rate: 0.07}
  - {name: R-301, type: recon, failure_rate: 0.1, lands_at: 4}
  - {name: R-302, type: recon, failure_rate: 0.14}
  - {name: R-303, type: recon, failure_rate: 0.08}

# Two weeks of flying. A type that is left out is not wanted.
waves:
  - {start: 3, end: 5, needs: {fighter: 8, trainer: 4, recon: 1}}  # Monday
  - {start: 8, end: 11, needs: {fighter: 7, trainer: 3}}
  - {start: 27, end: 29, needs: {fighter: 8, trainer: 4, recon: 1}}  # Tuesday
  - {start: 32, end: 35, needs: {fighter: 7, trainer: 3}}
  - {start: 39, end: 42, needs: {fighter: 4, recon: 2}}  # night flying
  - {start: 51, end: 53, needs: {fighter: 8, trainer: 4, recon: 1}}  # Wednesday
  - {start: 56, end: 59, needs: {fighter: 7, trainer: 3}}
  - {start: 75, end: 77, needs: {fighter: 8, trainer: 4, recon: 1}}  # Thursday
  - {start: 80, end: 83, needs: {fighter: 7, trainer: 3}}
  - {start: 87, end: 90, needs: {fighter: 4, recon: 2}}  # night flying
  - {start: 99, end: 101, needs: {fighter: 8, trainer: 4, recon: 1}}  # Friday
  - {start: 171, end: 173, needs: {fighter: 8, trainer: 4, recon: 1}}  # Monday
  - {start: 176, end: 179, needs: {fighter: 7, trainer: 3}}
  - {start: 195, end: 197, needs: {fighter: 9, trainer: 4, recon: 1}}  # Tuesday, exercise
  - {start: 200, end: 203, needs: {fighter: 9, trainer: 3, recon: 2}}
  - {start: 207, end: 210, needs: {fighter: 4, recon: 2}}  # night flying
  - {start: 219, end: 221, needs: {fighter: 9, trainer: 4, recon: 1}}  # Wednesday, exercise
  - {start: 224, end: 227, needs: {fighter: 9, trainer: 3, recon: 2}}
  - {start: 243, end: 245, needs: {fighter: 8, trainer: 4, recon: 1}}  # Thursday
  - {start: 248, end: 251, needs: {fighter: 7, trainer: 3}}
  - {start: 255, end: 258, needs: {fighter: 4, recon: 2}}  # night flying
  - {start: 267, end: 269, needs: {fighter: 8, trainer: 4, recon: 1}}  # Friday

# In the shop now. For a repair that has started, duration is the time left.
repairs:
  - {aircraft: F-102, trade: airframe,   duration: 6,  crew: 3, started: true}
  - {aircraft: F-102, trade: avionics,   duration: 4,  crew: 1}
  - {aircraft: F-104, trade: engines,    duration: 14, crew: 3, started: true}
  - {aircraft: F-108, trade: airframe,   duration: 16, crew: 3}
  - {aircraft: F-108, trade: hydraulics, duration: 7,  crew: 2}
  - {aircraft: F-110, trade: avionics,   duration: 9,  crew: 2}
  - {aircraft: F-110, trade: engines,    duration: 20, crew: 2}
  - {aircraft: T-202, trade: avionics,   duration: 2,  crew: 1, started: true}
  - {aircraft: T-204, trade: airframe,   duration: 5,  crew: 2}
  - {aircraft: T-204, trade: hydraulics, duration: 4,  crew: 3}
  - {aircraft: R-302, trade: avionics,   duration: 7,  crew: 2}
  - {aircraft: R-302, trade: engines,    duration: 10, crew: 2}

# The factors on the failure rate at the two checks, and its growth with each flight.
checks: {pre_flight_factor: 1, post_flight_factor: 3, wear_percent: 1}
