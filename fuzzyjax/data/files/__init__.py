"""From bytes to cells: paths, compression, encodings, tables and numbers."""
