"""From a user's file or layer to columns, without its title and note rows."""
