"""The part of the dock that asks for the data, the method and its settings."""
