"""SaTScan's parameter file: its settings, and the analysis that they ask for."""
