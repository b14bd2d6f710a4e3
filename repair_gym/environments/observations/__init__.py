"""What each environment shows of a shop, and the way back from an observation to a shop."""
