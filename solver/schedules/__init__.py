"""Plans by the year: one level a year, yearly budgets, targets, and users' own schedules."""
