"""Models of dated data. All but the layout of the data is the spatial models'."""
