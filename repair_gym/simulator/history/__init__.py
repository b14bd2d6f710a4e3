"""What happened in an episode, read from the simulator's log of events."""
