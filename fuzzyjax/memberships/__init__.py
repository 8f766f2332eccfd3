"""Memberships on the host: as sparse rows, and as a fixed number of clusters for each article."""
