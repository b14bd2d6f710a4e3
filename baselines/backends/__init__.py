"""CP-SAT and SCIP behind one small interface, so that each constraint is written once."""
