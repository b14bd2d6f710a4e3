"""Why a plan is as it is, what has changed, and what its reader should know."""
