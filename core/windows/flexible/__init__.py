"""The exact search of connected sets: `family`, then `centres`, `pairs`, `hull` and `heaviest`."""
