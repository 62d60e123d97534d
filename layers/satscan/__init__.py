"""SaTScan's files: read as the input of our own algorithms, and written from a scan of ours."""
