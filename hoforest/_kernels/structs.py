"""The NumPy types of the structs that the kernels hand to Python."""

from functools import cache

import numpy as np

from hoforest._kernels.core import struct_sample


@cache
def dtype_of(struct: str) -> np.dtype[np.void]:
    """The fields and their offsets come from the compiled declaration.

    >>> dtype_of("Edge").names
    ('head', 'first_tail', 'arity')
    """
    return np.asarray(struct_sample(struct)).dtype
