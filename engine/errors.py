"""The errors and warnings that the engine raises."""


class EngineError(Exception):
    """The base of every error that the engine raises on purpose. Catch it to catch them all.

    Examples:
        >>> import engine
        >>> try:
        ...     engine.generate.chain(0)
        ... except EngineError as error:
        ...     print(error)
        the graph is empty: it has 0 vertices
    """


class GraphError(EngineError, ValueError):
    """A graph, a file or an argument is bad. The message names the file, line or value.

    Examples:
        >>> import engine
        >>> engine.run(engine.generate.chain(3), source=7)
        Traceback (most recent call last):
        engine.errors.GraphError: 7 is not a vertex; the labels are 0, 1, 2
    """


class InputWarning(UserWarning):
    """Input was read in a way that is plausible, but may not be what was meant.

    The message names the doubt, and the option that settles it.
    """


class UnicodeInputWarning(InputWarning, UnicodeWarning):
    """A doubt about the encoding of text. A filter for UnicodeWarning matches it too."""


class DeviceError(EngineError, RuntimeError):
    """The GPU, or MPI, was asked for and cannot be used. The message gives the reason and remedy.

    `engine.devices()` tells beforehand which devices are usable.
    """


class UnworkablePlanError(DeviceError):
    """One way of using the device does not work here, but another may."""


class VerificationError(EngineError, RuntimeError):
    """A result is wrong, as `validate` or `run(verify=True)` found. The message names a vertex."""


class CapacityError(EngineError, MemoryError):
    """The work needs more memory than there is.

    Attributes:
        needed: The bytes that the work would take.
        available: The bytes that were free, on the host or on the GPU.

    Examples:
        >>> import engine
        >>> try:
        ...     engine.generate.kronecker(30, edge_factor=10**6)
        ... except CapacityError as error:
        ...     error.needed > error.available
        True
    """

    def __init__(self, message: str, needed: int, available: int) -> None:
        super().__init__(message, needed, available)
        self.needed = needed
        self.available = available

    def __str__(self) -> str:
        return str(self.args[0])
