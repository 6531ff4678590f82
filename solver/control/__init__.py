"""Optimal controls."""
