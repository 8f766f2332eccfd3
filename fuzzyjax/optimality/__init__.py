"""How good a solution is."""
