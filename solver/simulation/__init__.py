"""Running a model forward under given controls."""
