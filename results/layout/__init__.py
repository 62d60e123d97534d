"""A finished map of one run, as a QGIS print layout."""
