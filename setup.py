"""Compile the kernels. Everything else about the package is in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# No contraction into fused multiply-adds: every processor must round alike.
C_FLAGS = ["-std=gnu11", "-O3", "-Wall", "-Wextra", "-ffp-contract=off", "-fno-math-errno"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
}


def kernel(source: Path) -> Extension:
    """One extension per .pyx file; its `# distutils: sources` line names the C that it needs."""
    return Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=["csrc"],
        depends=sorted(map(str, Path("csrc").glob("*.h"))),
        extra_compile_args=[*C_FLAGS, "-fvisibility=hidden"],
    )


setup(
    ext_modules=cythonize(
        [kernel(source) for source in sorted(Path("hoforest/_kernels").glob("*.pyx"))],
        build_dir="build/cython",
        compiler_directives=DIRECTIVES,
    ),
)
