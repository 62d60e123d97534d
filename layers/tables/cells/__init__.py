"""What the cells of a column mean: numbers, dates and ids."""
