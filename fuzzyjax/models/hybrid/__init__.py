"""The walk model with a term for the words, which is stated in core/hybrid.py."""
