"""Cylinders over circles, ellipses or the whole map. Start reading at `cylinder_search`."""
