"""One run of an algorithm: its arguments, its analysis and its search."""
