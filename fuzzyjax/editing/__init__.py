"""Merges and splits the clusters of a result, and leaves all other memberships as they are."""
