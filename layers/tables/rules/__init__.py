"""Rules for rows that must not simply be summed, such as totals and repeated populations."""
