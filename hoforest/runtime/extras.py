"""Optional dependencies, imported when first needed."""

import importlib
from types import ModuleType

from hoforest.errors import UsageError


def import_extra(module: str, extra: str) -> ModuleType:
    """Import `module`, or say which command installs the extra that provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UsageError(
            f'{module} is not installed; in the hoforest checkout, run: pip install ".[{extra}]"'
        ) from error
