"""Work whose result is taken at a fixed point in the stream, whether or not another thread did it meanwhile."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

T = TypeVar("T")


def submit(executor: Executor | None, function: Callable[..., T], *arguments: Any) -> Future[T]:
    """Hand the call to the executor, or with none, make it now."""
    if executor:
        return executor.submit(function, *arguments)
    future: Future[T] = Future()
    future.set_result(function(*arguments))
    return future
