"""Fitting a model to a place when much is only roughly known, and some of it changes from year to year."""
