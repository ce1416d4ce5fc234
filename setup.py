"""Builds the two kernels. Where that fails, simcone installs without them."""

from Cython.Build import cythonize
from setuptools import Extension, setup

# The error-free steps must not be fused or reordered. No flag names a processor.
FLAGS = ["-O3", "-ffp-contract=off", "-fno-fast-math", "-fno-math-errno", "-Wno-psabi", "-g0"]
SHARED = "core/compiled"
UNCHECKED = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "cpow": True,
}

kernels = cythonize(
    [
        Extension(
            f"simcone.{folder}._kernel",
            [f"{folder}/kernel/_kernel.pyx"],
            include_dirs=[SHARED],
            depends=[f"{SHARED}/lanes.h", f"{SHARED}/packed.h"],
            extra_compile_args=FLAGS,
        )
        for folder in ("solvers", "certificates")
    ],
    build_dir="build/cython",
    include_path=[SHARED],
    compiler_directives=UNCHECKED,
    quiet=True,
)
for kernel in kernels:
    kernel.optional = True

setup(ext_modules=kernels)
