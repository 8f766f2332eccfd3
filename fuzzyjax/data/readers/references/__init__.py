"""From the text of a reference to the work that it names, in each database's style."""
