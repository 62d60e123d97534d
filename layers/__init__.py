"""From QGIS features to arrays and links."""
