"""Windows that grow from a centre: circles, ellipses, and the search that they share."""
