"""The data tab: case counts in, a fitted scenario out."""
