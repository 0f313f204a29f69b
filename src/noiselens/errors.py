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
        package = module.partition(".")[0].replace("_", "-")
        raise UserError(
            f"this stage needs the package {package}, which does not import ({error}). Install it with "
            f'`pip install {package}`, or with `pip install ".[{extra}]"` in a clone of noiselens'
        ) from None
