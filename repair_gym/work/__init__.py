"""The waiting work as every planner sees it, and the serial schedule generation scheme."""
