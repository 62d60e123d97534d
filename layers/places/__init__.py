"""Networks and sites: where windows are centred, and how their distances are measured."""
