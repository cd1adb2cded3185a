"""The one error that analysis raises for bad input."""


class InputError(ValueError):
    """A file or option cannot be used. The message names the place and the remedy."""
