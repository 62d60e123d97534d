"""Cylinders over circles, ellipses or the whole map: `search`, then `sweep` and its screens."""
