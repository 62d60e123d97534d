"""Users' tables: text, numbers, ids and strata."""
