"""Optional dependencies, imported when first needed."""

import importlib
from types import ModuleType

from hoforest.errors import UsageError


def import_extra(module: str, extra: str) -> ModuleType:
    """Import `module`, or say which command installs the extra that provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise _missing(module, extra) from error


def require_extra(module: str, extra: str) -> None:
    """The same check, for a module that only another process will import."""
    from importlib.util import find_spec

    if find_spec(module) is None:
        raise _missing(module, extra)


def _missing(module: str, extra: str) -> UsageError:
    return UsageError(
        f'{module} is not installed; in the hoforest checkout, run: pip install ".[{extra}]"'
    )
