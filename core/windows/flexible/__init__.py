"""The exact search of connected sets: `family`, then `centres`, `hull` and `heaviest`."""
