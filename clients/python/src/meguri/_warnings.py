"""Passes on what the readers and the solver have to say."""

import sys
import warnings
from collections.abc import Iterable


def warn(texts: Iterable[str]) -> None:
    """Each is a UserWarning from the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("meguri."):
        frame, level = frame.f_back, level + 1
    for text in dict.fromkeys(texts):
        warnings.warn(text, stacklevel=level)
