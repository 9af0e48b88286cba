"""A host's own feature: the address of a C function of the type `hf_feature` in hoforest.h."""

import ctypes

Feature = tuple[int, object]  # the address, and the object that keeps the code alive

_ARGUMENTS = 7


def function_pointer(given: object) -> Feature | None:
    """From a function pointer of cffi or ctypes, or a Numba `cfunc`.

    A call through the wrong type would crash, so as much of it is checked as they all tell.
    """
    if given is None:
        return None
    function = getattr(given, "ctypes", given)  # Numba's
    if isinstance(function, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        address = ctypes.cast(function, ctypes.c_void_p).value
        fits = function.restype is ctypes.c_double and len(function.argtypes or ()) == _ARGUMENTS
    elif type(given).__module__ == "_cffi_backend":
        from cffi import FFI

        ffi = FFI()
        kind = ffi.typeof(given)
        fits = kind.kind == "function" and (kind.result.cname, len(kind.args)) == (
            "double",
            _ARGUMENTS,
        )
        address = int(ffi.cast("uintptr_t", given)) if fits else None
    else:
        raise TypeError(
            "a feature is a function pointer of cffi or ctypes, or a Numba cfunc, "
            f"not {type(given).__name__}"
        )
    if not (fits and address):
        raise TypeError(
            f"a feature must point to an hf_feature, which takes {_ARGUMENTS} arguments and "
            "returns a double"
        )
    return address, given
