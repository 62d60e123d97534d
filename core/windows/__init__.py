"""Window families. Each implements `base.Family`."""
