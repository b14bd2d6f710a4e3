"""A discrete-event simulation of the repair shop, compiled with numba.

Aircraft fly in *waves*, and are checked when they take off and when they land. One that fails a
check gets repairs in one or more *trades*, each of which has a limited crew. An agent decides when
the repairs start, and earns the share of each wave's flights that is flown. Time is a whole number,
and jumps from one event to the next. There is no central event list: each trade keeps the time of
its own next event, and `rules.clock` takes the earliest.

Reading order
-------------
1. `model.facts` and `state.tables` declare the state, and `state.layout` puts it in one array of
   bytes.
2. `rules.clock` advances time, `rules.repairs` lets repairs arrive, start and end, and
   `rules.checks` runs take-offs and landings, with the draws of `random_numbers`.
3. `drivers.dispatching` is the simplest main loop. With it, you have read the whole of the paper's
   shop, if you skip each branch under ``if shop.has_order_table``.
4. `rules.obstacles` says what else can hold up a repair in a working shop. The other modules of
   `rules` each add one subject, beginning with `rules.backlogs`.
5. `state.loading` and `setup` make a state from a scenario, and `history` reads back what happened.

The rest are tools: `copies` hides what agents may not see, `invariants` validates a state that
comes from outside, `resource_profiles` tracks free capacity over time, and `sorting` sorts.

Terms
-----
paper shop
    A shop with only the paper's rules: an aircraft has at most one repair in each trade, which
    waits for nothing but crew.
working shop
    A shop with any further rule, such as shifts, parts, planned visits or uncertain durations.
work packages
    A working shop's rules for precedence links, parallel work, equipment, bays, due times and pins.
compact layout, order-table layout
    The two ways to store a shop. The first holds only paper shops, and the second holds any.
order
    A work order: one repair, as a row of the table `orders`.
task
    One repair in either layout, as a row of ``shop.tasks``. An argument named `row` is such a row.
backlog, entry
    An aircraft's orders in one trade are its backlog there. Its entry is its cell of the table
    `repairs`, which shows the next of them.
check
    A time at which a wave takes off or lands, or an aircraft that began in the air lands.

A set of trades, or of kinds of equipment, is stored as the bits of one integer. So
``trades >> trade & 1`` tests for a member, and ``trades |= 1 << trade`` adds one.

``docs/glossary.md`` defines the terms that users meet too, such as pin, bay, visit and coverage.
"""
