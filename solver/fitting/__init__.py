"""Fitting a model to yearly counts, and saying how sure the result is."""
