"""Context managers that raise one error in place of another, and leave no reference cycle."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import wraps
from types import TracebackType
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


def translating(
    generator: Callable[Arguments, Iterator[Value]],
) -> Callable[Arguments, AbstractContextManager[Value]]:
    """`contextmanager`, for a generator that replaces the error of its block.

    From Python 3.12, the first error's traceback leads through the generator back to that error.
    The cycle would keep every caller's arrays until the collector runs, just when memory is short.
    """
    start = contextmanager(generator)

    @wraps(generator)
    def block(*arguments: Arguments.args, **options: Arguments.kwargs) -> _Block[Value]:
        return _Block(start(*arguments, **options))

    return block


class _Block(AbstractContextManager[Value]):
    def __init__(self, inner: AbstractContextManager[Value]) -> None:
        self._inner = inner

    def __enter__(self) -> Value:
        return self._inner.__enter__()

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> bool | None:
        try:
            return self._inner.__exit__(kind, error, traceback)
        finally:
            if error is not None:
                error.__traceback__ = traceback  # as it was before it entered the generator
