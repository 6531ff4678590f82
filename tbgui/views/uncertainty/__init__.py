"""How sure the recommendation is."""
