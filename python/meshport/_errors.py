"""The exceptions and the warning."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterable, Iterator

from . import _native


class Error(RuntimeError):
    """Its message names the file, the place and the cause.

    `kind` is one of NotFound, Io, Damaged, Unsupported, Absent, Overflow, Usage, Limit and Loss.
    """

    def __init__(self, message: str, kind: str = "Usage") -> None:
        super().__init__(message)
        self.kind = kind


class ReadError(Error):
    """A file cannot be read."""


class NotFoundError(ReadError, FileNotFoundError):
    """The file to read does not exist."""


class WriteError(Error):
    """A file cannot be written. The previous one is as it was."""


class LossWarning(UserWarning):
    """Something was left out, or a fault in a file was forgiven."""


@contextlib.contextmanager
def raising(exception: type[Error]) -> Iterator[None]:
    """Gives the library's failures, and those of the package's own checks, a type."""
    try:
        yield
    except _native.Failure as failure:
        kind, message = failure.args
        is_missing = kind == "NotFound" and exception is ReadError
        raise (NotFoundError if is_missing else exception)(message, kind) from None
    except Error as error:
        raise exception(str(error), error.kind) from None


def warn(messages: Iterable[str]) -> None:
    """The warnings point at the caller's own line."""
    package = os.path.dirname(__file__)

    level = 1
    while os.path.dirname(sys._getframe(level - 1).f_code.co_filename) == package:
        level += 1

    for message in messages:
        warnings.warn(message, LossWarning, stacklevel=level)
