"""Results in words, for the log, the legend, the dock and the reports."""
