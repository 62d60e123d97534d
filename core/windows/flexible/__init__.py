"""The exact search of connected sets. Start reading at `flexible_search`, then `centres`."""
