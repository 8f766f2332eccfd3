"""Saves the works of an OpenAlex query in a folder. Nothing else goes online for data."""
