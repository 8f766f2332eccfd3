"""From records to a graph: number the articles, clean them, and sort and prune the links."""
