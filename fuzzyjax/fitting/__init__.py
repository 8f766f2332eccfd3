"""`fit`: from a graph and options, through the solvers, to a `Result`."""
