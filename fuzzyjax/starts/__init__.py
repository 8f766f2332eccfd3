"""Where a descent starts, how many clusters it has, and the constants of its walk."""
