"""A scan of ours as SaTScan's files, made from the very objects that are scanned."""
