"""What each column means, for the workbook that `init` writes."""

from .labels import ABOUT, COLUMNS

GUIDE = "guide"  # The sheet that lists them. It is not read.
NOTE_SIZE = (110, 320)  # The height and the width of the note on a header.
_LENGTH = "as in 90 min, 1.5 h or 2 d"
_WORK = "as in 90 min or 16 h"  # A day of work would be 24 hours, and not one shift.
_WHOLE_DAY = "A date alone means the end of that day."
_TYPE = "The number of aircraft of this type that the wave wants. Each type has a column."
_MEANINGS = {
    "trades": {
        "name": "A pool of crew who do one kind of work.",
        "capacity": "The most crew who are on duty at once.",
        "probability": "The chance that a future failure needs this trade, from 0 to 1.",
        "min_duration": f"The least working time of a future repair, {_WORK}.",
        "max_duration": "The most working time of a future repair.",
        "min_crew": "The fewest people that a future repair needs.",
        "max_crew": "The most people that a future repair needs.",
        "parts_probability": "The chance that a future repair waits for parts, from 0 to 1.",
        "min_lead_time": f"The shortest wait for parts, {_LENGTH}.",
        "max_lead_time": "The longest wait for parts.",
        "after": "Trades whose work on an aircraft must end first, with commas between them.",
        "median_duration": "Half of all future repairs take less. Give mean_duration too.",
        "mean_duration": "The average working time of future repairs. It is at least the median.",
        "duration_spread": (
            "How far real durations stray from their estimates. At 0.2, two repairs in three end "
            "within about 20%. Leave it empty if durations are exact."
        ),
        "parallel": "Yes if several of an aircraft's repairs in this trade may run at once.",
        "needs_bay": "Yes if this trade's work can start only on an aircraft that is in a bay.",
        "uses": "The equipment that its repairs hold unless they name their own: crane, tester: 2",
    },
    "aircraft": {
        "name": "The aircraft's or vehicle's own name or number.",
        "type": "Waves ask for aircraft by type.",
        "failure_rate": "About the chance of failing the check before a flight: 0.05 is 5%.",
        "lands_at": (
            "For an aircraft that is in the air now, when it lands. Without this it counts as on "
            f"the ground, even while a wave is out. {_WHOLE_DAY}"
        ),
        "flights_per_day": "How often it flew, on average. It is optional, and only fit reads it.",
        "in_service": "The day on which it joined the fleet. Only fit reads it.",
    },
    "waves": {
        "start": "The date and time of a take-off. For a wave that repeats, a clock time alone.",
        "end": (
            "When they land. A clock time alone means the next such time after the start. "
            + _WHOLE_DAY
        ),
        "days": "For a wave that repeats, its days, as in Mon-Fri. With none it is daily.",
        "since": "For a wave that repeats, the first date on which it may take off. Empty is now.",
        "until": "For a wave that repeats, the last date on which it may take off.",
    },
    "repairs": {
        "aircraft": "The aircraft that this work order is for.",
        "trade": "The trade that does the work.",
        "duration": f"The working time, {_WORK}. For a started repair, the time left.",
        "crew": "The number of people that it needs at once.",
        "started": "Yes if it has begun, even if paused. With a later not_before it is set aside.",
        "id": "Your own number for the work order. Plans show it, and links name it.",
        "description": "What the work is. It is optional, and shown in plans.",
        "not_before": "The earliest date and time that it can start, as when its parts come.",
        "arrives": "For a planned visit, when the aircraft comes in. It flies until then.",
        "after": "The ids of this aircraft's work orders that must end first, with commas between.",
        "uses": "Equipment that it holds, as in crane, tester: 2, or none. Empty is its trade's.",
        "due": (
            "For a visit that may be brought forward, the latest time at which it comes in. An "
            "aircraft's rows with the same due come in together, unless they name a visit. "
            + _WHOLE_DAY
        ),
        "pin": (
            "The date and time at which you want it to start, as in 2027-03-02 14:00. Plans keep "
            "room for it. It is not a tick."
        ),
        "done": "Yes once it has ended. It is left out, and work that comes after it may start.",
        "visit": (
            "Your own name for this aircraft's rows that come in together, by their earliest due. "
            "Give unrelated work with the same due different names. Once a row of a visit is "
            "started or done, the aircraft stays in for the rest."
        ),
    },
    "shifts": {
        "trade": "The trade that is on duty. A trade with no repeating shift is always on duty.",
        "days": "The days on which the shift starts, as in Mon-Fri. With none it is daily.",
        "start": (
            "A clock time, for a shift that repeats. With a date too, the row happens once and "
            "replaces the usual crew, as for a holiday."
        ),
        "end": f"A clock time, which may be on the next day, or a date and time. {_WHOLE_DAY}",
        "crew": (
            "The number on duty. Empty is the capacity. Repeating shifts that overlap add up, "
            "and one with 0 is a break for everybody."
        ),
        "every": "For a shift with a date that repeats, its period, as in 14 d. It begins then.",
        "absent": "In place of crew: the number who are away, from those who would be on duty.",
        "since": "For a row that repeats by the clock, the date on which it begins. Empty is now.",
    },
    "equipment": {
        "name": "A kind of equipment that work orders name under uses.",
        "count": "How many of them the shop has.",
    },
    "checks": {
        "pre_flight_factor": "Multiplies the failure rate at the check before a flight.",
        "post_flight_factor": "Multiplies the failure rate at the check after a flight.",
        "wear_percent": "By how many percent an aircraft's failure rate grows with each flight.",
        "parked": "Yes checks every ready aircraft at each take-off, no only those that are drawn.",
    },
    ABOUT: {
        "format": (
            "The version of this file's layout. Below 4, some columns are not read, a date alone "
            "is always its first minute, and a shift repeats before its start too."
        ),
        "name": "What results call this scenario. Empty is the file's name.",
        "now": "The date and time that the workbook describes, from which plans start.",
        "unit": "What a number without a unit counts: hours, minutes or days.",
        "bays": "The number of aircraft that the hangar holds. Empty is no limit.",
        "notes": "Any text of your own.",
    },
}


def meaning(table: str, column: str) -> str:
    """Return what a column of a table holds."""
    return _MEANINGS[table][column] if column in COLUMNS[table] else _TYPE
