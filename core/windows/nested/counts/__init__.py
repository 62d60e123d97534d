"""Nested windows of one field of whole counts, which allow a quicker search than other data."""
