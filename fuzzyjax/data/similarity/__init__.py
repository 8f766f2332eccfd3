"""What makes two articles alike: citations, shared references or text."""
