"""What the package raises and warns about."""


class InputError(ValueError):
    """A mistake in a file or an option. The message names the cause and the remedy."""


class ClusteringWarning(UserWarning):
    """The result is valid, but probably not what was hoped for."""
