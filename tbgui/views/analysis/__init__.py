"""The analysis tab, and the R0 line under every tab."""
