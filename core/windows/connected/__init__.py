"""Windows that follow the links wherever the data lead, so that each data set lists its own."""
