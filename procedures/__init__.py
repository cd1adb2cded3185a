"""One PyMeasure procedure for each measurement."""
