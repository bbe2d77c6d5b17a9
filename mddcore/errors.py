"""The errors that this library raises."""


class MDDError(ValueError):
    """An argument does not describe a diagram, or does not fit the diagram it is used with.

    >>> try:
    ...     MDD.from_tuples([(0, 5)], [2, 2])
    ... except MDDError as error:
    ...     print(isinstance(error, ValueError))
    True
    """


class TooLarge(MDDError):
    """A result would not fit in memory. The message gives its size.

    >>> try:
    ...     ~MDD.from_tuples([(0,) * 1000], [10**9] * 1000)
    ... except TooLarge as error:
    ...     print("arcs" in str(error))
    True
    """
