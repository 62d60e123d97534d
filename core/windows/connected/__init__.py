"""Windows that are built from the data. Start reading at `connected_search`."""
