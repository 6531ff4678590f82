"""Models as data: formulas, the file format, and the equations derived from them."""
