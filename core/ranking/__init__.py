"""Rankings: for each centre, the areas in order of their distance from it."""
