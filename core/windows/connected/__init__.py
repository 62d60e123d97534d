"""Windows that each data set lists for itself: `family`, then `levels`, `trees` or `annealing`."""
