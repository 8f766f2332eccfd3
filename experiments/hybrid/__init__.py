"""The default similarity on corpora with text: quality, bridges, stability and cost."""
