"""The walk model, which is stated in core/walk.py."""
