"""The part of the dock that shows a run's results, and saves them."""
