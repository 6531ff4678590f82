"""What can be said of a model without optimising it: R0, equilibria, sensitivity and bifurcation."""
