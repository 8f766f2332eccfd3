"""The model as published, which is stated in core/paper.py."""
