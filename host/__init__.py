"""The plugin's surroundings: QGIS versions, Python packages, its own files and the log."""
