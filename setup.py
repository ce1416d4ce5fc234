"""Builds the two kernels. Where that fails, simcone installs without them.

SIMCONE_CFLAGS adds compiler flags. Each build is kept in build/kernels under a digest of its
sources and commands, since pip would otherwise compile again for each install.
"""

import filecmp
import hashlib
import os
import shlex
import shutil
from pathlib import Path
from typing import Any

import Cython
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

# Linking with -Ofast adds code that flushes subnormals in the whole process, whatever -f follows.
ADDED = [
    "-O3" if flag == "-Ofast" else flag
    for flag in shlex.split(os.environ.get("SIMCONE_CFLAGS", ""))
]
# The error-free steps must not be fused or reordered, so those flags come last.
# No flag names a processor.
FLAGS = [
    *("-O3", "-g0", "-Wno-psabi"),
    *ADDED,
    *("-ffp-contract=off", "-fno-fast-math", "-fno-math-errno"),
]
LINK_FLAGS = [*FLAGS, "-fno-unsafe-math-optimizations"]  # its opposite adds that code too
SHARED = "core/compiled"
KEPT = Path("build/kernels")
UNCHECKED = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "cpow": True,
}


def kernel_in(folder: str) -> Extension:
    files = [*Path(SHARED).iterdir(), *Path(folder, "kernel").iterdir()]
    return Extension(
        f"simcone.{folder}._kernel",
        [f"{folder}/kernel/_kernel.pyx"],
        include_dirs=[SHARED],
        depends=sorted(file.as_posix() for file in files if file.is_file()),
        extra_compile_args=FLAGS,
        extra_link_args=LINK_FLAGS,
    )


class BuildKernels(build_ext):
    """Both kernels or neither, and never one left from other sources."""

    def run(self) -> None:
        in_place = self.inplace
        try:
            super().run()
        except (CCompilerError, ExecError, PlatformError) as error:
            self.warn(f"simcone will use its general path; the kernels did not compile: {error}")
            for self.inplace in (False, in_place):
                for kernel in self.extensions:
                    Path(self.get_ext_fullpath(kernel.name)).unlink(missing_ok=True)
            self.extensions = []

    def build_extensions(self) -> None:
        if self.compiler.compiler_type == "msvc":
            raise PlatformError("they need the vector types of GCC or Clang")
        self.force = self.parallel = True
        for kernel in self.extensions:
            if not self.kept(kernel).exists():
                kernel.sources = self.translated(kernel)
        super().build_extensions()

    def translated(self, kernel: Extension) -> list[str]:
        options = {"include_path": [SHARED], "compiler_directives": UNCHECKED, "quiet": True}
        return cythonize(kernel, build_dir=self.build_temp, force=True, **options)[0].sources

    def build_extension(self, kernel: Extension) -> None:
        kept, built = self.kept(kernel), Path(self.get_ext_fullpath(kernel.name))
        if kept.exists():
            built.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(kept, built)
        else:
            super().build_extension(kernel)
            kept.parent.mkdir(parents=True, exist_ok=True)
            os.replace(shutil.copy(built, f"{kept}.{os.getpid()}"), kept)

    def kept(self, kernel: Extension) -> Path:
        commands = Cython.__version__, self.compiler.compiler_so, self.compiler.linker_so, FLAGS
        sources = [Path(file).read_bytes() for file in (__file__, *kernel.depends)]
        digest = hashlib.sha256(repr((commands, sources)).encode()).hexdigest()
        return KEPT / digest[:16] / Path(self.get_ext_filename(kernel.name)).name

    def copy_file(self, source: str, target: str, *others: Any, **options: Any) -> Any:
        """An editable install leaves an equal file alone, or make would see its folder change."""
        if os.path.exists(target) and filecmp.cmp(source, target, shallow=False):
            return target, False
        return super().copy_file(source, target, *others, **options)


setup(
    ext_modules=[kernel_in("solvers"), kernel_in("certificates")],
    cmdclass={"build_ext": BuildKernels},
)
