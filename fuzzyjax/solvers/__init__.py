"""One init/step pair per method, and the loop that drives them."""
