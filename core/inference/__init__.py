"""How a statistic becomes a p-value that allows for the whole search."""
