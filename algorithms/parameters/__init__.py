"""What a dialog asks: the parameters that algorithms share. Names and numbers are public."""
