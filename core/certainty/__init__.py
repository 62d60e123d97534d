"""How sure a cluster is: its border, its company, and which clusters to report."""
