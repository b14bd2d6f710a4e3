"""What a shop's state holds, and how it lies in memory. Begin with `tables`, and then `layout`."""
