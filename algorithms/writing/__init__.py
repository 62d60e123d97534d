"""From a run's results to its output layers and files."""
