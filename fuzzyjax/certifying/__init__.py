"""`certify`, and the bounds and proofs behind its verdict."""
