"""The check that a `.pxi` comes after what it uses."""

from pathlib import Path

import pytest

from hoforest._kernels.includes import misplaced

KERNELS = Path(__file__).parents[2] / "hoforest/_kernels"


@pytest.mark.parametrize(
    ("definition", "use", "name"),
    [
        ("cdef int twice(int x):\n    return 2 * x\n", "cdef int y = twice(1)\n", "twice"),
        ("cdef struct Beam:\n    int size\n", "cdef Beam beam\n", "Beam"),
        ("cdef enum:\n    WIDE = 24\n", "cdef int y = WIDE\n", "WIDE"),
    ],
)
def test_a_file_before_its_definitions_is_named(tmp_path, definition, use, name):
    (tmp_path / "a.pxi").write_text(definition)
    (tmp_path / "b.pxi").write_text(use)
    (module := tmp_path / "m.pyx").write_text('include "b.pxi"\ninclude "a.pxi"\n')
    assert [*misplaced(module)] == [f"{module}: b.pxi uses {name}, so include it after a.pxi"]
    (tmp_path / "b.pxi").write_text(f"# {use}")
    assert [*misplaced(module)] == []


def test_the_kernels_are_in_order():
    modules = [*KERNELS.glob("*/__init__.pyx")]
    assert modules and [line for module in modules for line in misplaced(module)] == []
