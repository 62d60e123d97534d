"""Scans of space and time: a calendar, models of dated data, and the searches of cylinders."""
