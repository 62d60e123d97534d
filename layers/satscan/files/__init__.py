"""SaTScan's data files: coordinates, cases, controls and populations."""
