"""Memberships for further articles, in clusters that are held fixed."""
