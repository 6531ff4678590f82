"""The plan tab: one strategy over time."""
