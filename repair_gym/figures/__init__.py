"""Pictures of episodes and schedules, and the style that all figures share."""
