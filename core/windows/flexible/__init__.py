"""The exact search of connected sets: `family`, `centres`, then `bounds`, `hull` and `heaviest`."""
