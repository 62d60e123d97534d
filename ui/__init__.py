"""The dock. It runs the Processing algorithms, so there is one path to a result."""
