"""Window families. Each implements `family.Family`."""
