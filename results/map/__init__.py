"""Results as the features and styles of map layers."""
