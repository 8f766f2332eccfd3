"""From the texts of articles to the terms of each cluster: tokens, phrases, candidates, terms."""
