"""Links between areas: from the geometry, a layer or a file."""
