"""Shapes, and what a layer's coordinates mean."""
