"""The HTML reports, with their maps, charts and templates."""
