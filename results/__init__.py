"""From a result to features, styles, charts and the report."""
