"""The one exception that stands for a user's mistake."""

import importlib
from types import ModuleType


class UserError(ValueError):
    """Bad input. The message names the file or key and the cause, and is shown without a traceback."""


def optional(module: str, extra: str) -> ModuleType:
    """Import a dependency that only one stage needs, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UserError(
            f"this stage needs the package {module}, which does not import ({error}). Install it with "
            f'`pip install {module}`, or with `pip install ".[{extra}]"` in a clone of noiselens'
        ) from None
