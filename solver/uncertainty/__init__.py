"""How sure a comparison is, given what the data and the plausible ranges leave open."""
