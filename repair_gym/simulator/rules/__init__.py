"""The rules of the shop: what may happen, and what each event changes.

==============  ====================================================================================
Module          Subject
==============  ====================================================================================
`clock`         Finding the next event, and moving to it.
`repairs`       A repair's arrival, start and end.
`checks`        Take-offs, landings and failures.
`starting`      What a driver calls to list the repairs that may start, and to start one.
`estimates`     When repairs are expected to end, for the features.
`obstacles`     Why an order cannot start. This and those below serve working shops.
`backlogs`      The queue of an aircraft's orders in one trade, and precedence links.
`shifts`        Who is on duty, and which repairs pause.
`durations`     Real durations against estimates, and the progress of a repair.
`visits`        Planned repairs, and bringing them forward.
`resources`     Equipment and bays.
`pins`          Orders with a fixed start time.
==============  ====================================================================================
"""
