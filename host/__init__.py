"""What the plugin stands on: QGIS versions, Python packages, its own files and the log."""
