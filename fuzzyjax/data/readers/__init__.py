"""From cells to records. A format is one module here, and one row of `formats.FORMATS`."""
