"""What to fund each year, and what other budgets, targets and schedules would do."""
