"""A host's own feature: the address of an `hf_feature` or `hf_span_feature` of hoforest.h."""

import ctypes

Feature = tuple[int, object, bool]  # the address, what keeps the code alive, and if it takes spans

_ARGUMENTS, _ARGUMENTS_WITH_SPANS = 7, 9


def function_pointer(given: object) -> Feature | None:
    """From a function pointer of cffi or ctypes, or a Numba `cfunc`.

    A call through the wrong type would crash, so as much of it is checked as they all tell.
    """
    if given is None:
        return None
    function = getattr(given, "ctypes", given)  # Numba's
    if isinstance(function, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        address = ctypes.cast(function, ctypes.c_void_p).value
        count = len(function.argtypes or ()) if function.restype is ctypes.c_double else 0
    elif type(given).__module__ == "_cffi_backend":
        from cffi import FFI

        ffi = FFI()
        kind = ffi.typeof(given)
        count = len(kind.args) if kind.kind == "function" and kind.result.cname == "double" else 0
        address = int(ffi.cast("uintptr_t", given)) if count else None
    else:
        raise TypeError(
            "a feature is a function pointer of cffi or ctypes, or a Numba cfunc, "
            f"not {type(given).__name__}"
        )
    if not (address and count in (_ARGUMENTS, _ARGUMENTS_WITH_SPANS)):
        raise TypeError(
            f"a feature must point to an hf_feature, which takes {_ARGUMENTS} arguments and "
            f"returns a double, or to an hf_span_feature, which takes {_ARGUMENTS_WITH_SPANS}"
        )
    return address, given, count == _ARGUMENTS_WITH_SPANS
