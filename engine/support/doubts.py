"""Warns of a doubt about the input, at the line of the caller's own code."""

import contextlib
import os
import sys
import warnings
from types import FrameType

from engine.errors import InputWarning

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    level = outermost = 1
    frame: FrameType | None = sys._getframe()
    # A context manager's frames may lie between two of ours.
    while frame is not None and frame.f_code.co_filename.startswith(
        (_PACKAGE, contextlib.__file__)
    ):
        outermost = level if frame.f_code.co_filename.startswith(_PACKAGE) else outermost
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=outermost + 1)
