"""The errors that this library raises."""


class MDDError(ValueError):
    """An argument does not describe a diagram, or does not fit the diagram it is used with."""


class TooLarge(MDDError):
    """A result would not fit in memory. The message gives its size."""
