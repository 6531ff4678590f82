"""Computation off the GUI thread."""
