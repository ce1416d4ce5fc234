"""Running Coq, and building simcone's library of proofs once for each version of both."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from graphlib import TopologicalSorter
from pathlib import Path

import platformdirs

from simcone.core.errors import SimconeError

SOURCES = Path(__file__).parents[2] / "theory" / "coq"
TIMEOUT = 300  # seconds for one file
_REQUIRE = re.compile(r"^From Simcone Require (?:Import |Export )?([^.]*)\.", re.MULTILINE)


class CoqError(SimconeError):
    """Coq is missing, ran out of time, or rejected a file. The message has its words."""


def compiler() -> list[str]:
    if coqc := shutil.which("coqc"):
        return [coqc]
    if rocq := shutil.which("rocq"):
        return [rocq, "compile"]
    raise CoqError(
        "Coq is not installed: neither coqc nor rocq is on the PATH. Install Coq 8.16 or later, "
        "with `apt install coq`, `brew install rocq` or `opam install coq`"
    )


def check_source(source: str, library: Path) -> str:
    """What Coq prints for a file that may import from the built library. Raises CoqError."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Certificate.v").write_text(source, "utf-8")
        return _run_coq(["-Q", str(library), "Simcone", "Certificate.v"], Path(folder))


def built(modules: Iterable[str], sources: Path) -> Path:
    """A folder with these modules compiled, and all that they import. It stays in the cache."""
    imports = imports_of(modules, sources)
    digest = hashlib.sha256(_run_coq(["--version"], sources).encode())
    for file in sorted(imports):
        digest.update(file.as_posix().encode() + (sources / file).read_bytes())
    library = _cache() / f"coq-{digest.hexdigest()[:16]}"
    if library.is_dir():
        return library
    try:
        library.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=library.parent) as scratch:
            _compile(imports, sources, unfinished := Path(scratch, "library"))
            unfinished.rename(library)
    except OSError as error:
        if not library.is_dir():  # or else another process has built it meanwhile
            raise CoqError(
                f"cannot build the Coq library in {library.parent}: {error.strerror}; "
                "SIMCONE_CACHE names another folder"
            ) from None
    return library


def imports_of(modules: Iterable[str], sources: Path) -> dict[Path, list[Path]]:
    """The file of each module, and of each that it needs, with the files that it imports."""
    files = {file.stem: file.relative_to(sources) for file in sources.rglob("*.v")}
    imports, waiting = {}, [files[module] for module in modules]
    while waiting:
        if (file := waiting.pop()) not in imports:
            names = " ".join(_REQUIRE.findall((sources / file).read_text("utf-8"))).split()
            imports[file] = [files[name] for name in names]
            waiting += imports[file]
    return imports


def _compile(imports: dict[Path, list[Path]], sources: Path, folder: Path) -> None:
    """Several files at a time. Each is started after all that it imports, and waits for them."""
    jobs: dict[Path, Future[None]] = {}

    def compile_one(file: Path) -> None:
        for needed in imports[file]:
            jobs[needed].result()
        _run_coq(["-Q", ".", "Simcone", str(file)], folder)

    for file in imports:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(sources / file, folder / file)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for file in TopologicalSorter(imports).static_order():
            jobs[file] = pool.submit(compile_one, file)
    for job in jobs.values():
        job.result()


def _cache() -> Path:
    return Path(
        os.environ.get("SIMCONE_CACHE") or platformdirs.user_cache_dir("simcone")
    ).absolute()


def _run_coq(arguments: list[str], folder: Path) -> str:
    try:
        done = subprocess.run(
            [*compiler(), *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=TIMEOUT,
        )
    except subprocess.TimeoutExpired:
        raise CoqError(f"Coq did not finish within {TIMEOUT:g} seconds") from None
    except OSError as error:
        raise CoqError(f"Coq could not be started: {error.strerror}") from None
    if done.returncode:
        words = " ".join(done.stderr.split())[-400:]
        raise CoqError(f"Coq stopped with the status {done.returncode}: {words}")
    return done.stdout
