"""Counts that vary more than the Poisson model allows: how much, a check, and the remedy."""
