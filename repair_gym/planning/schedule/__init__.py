"""Making a plan's work orders: which repair starts when."""
