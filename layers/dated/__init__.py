"""What the rows of a dated table stand for: their runs of days, their counts and their gaps."""
