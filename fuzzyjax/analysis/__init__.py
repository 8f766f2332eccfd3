"""A clustering as plain data, and its tables and terms."""
