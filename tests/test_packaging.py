import os
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from problems import ROOT

import simcone
from simcone.engine.kernels import compiled


def files_in(folder, *patterns):
    return {file.relative_to(folder) for pattern in patterns for file in folder.rglob(pattern)}


def test_the_build_takes_every_module_and_stub_and_nothing_else(tmp_path):
    command = [sys.executable, "setup.py", "--quiet", "build_py", "--build-lib", tmp_path]
    subprocess.run(command, cwd=ROOT, check=True)
    wanted = "*.py", "*.pyi", "*.v", "py.typed"
    expected = {"simcone" / file for file in files_in(ROOT / "api", *wanted)}
    for folder in ("core", "solvers", "certificates", "theory"):
        expected |= {Path("simcone", folder, file) for file in files_in(ROOT / folder, *wanted)}
    assert files_in(tmp_path, "*.*") == expected


def test_the_kernels_are_in_use_where_they_can_be_built():
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "none")[0]
    if not (shutil.which(compiler) and Path(sysconfig.get_path("include"), "Python.h").exists()):
        pytest.skip("no C compiler, or no headers for Python")
    if os.environ.get("SIMCONE_KERNELS") == "0":
        assert compiled.STATUS == "general path: SIMCONE_KERNELS=0"
    else:
        assert compiled.STATUS.startswith("compiled kernels")


def test_the_version_says_which_path_is_in_use(cli):
    assert cli("--version") == (0, f"simcone {simcone.__version__} ({compiled.STATUS})\n", "")


needs_gcc = pytest.mark.skipif(not shutil.which("gcc"), reason="no GCC")


def gcc(*arguments, source=""):
    return subprocess.run(["gcc", *arguments], input=source, capture_output=True, text=True)


@needs_gcc
@pytest.mark.parametrize(("method", "is_taken"), [(0, True), (16, True), (2, False), (-1, False)])
def test_the_kernels_compile_only_where_doubles_are_not_widened(method, is_taken):
    source = (
        f"#include <float.h>\n#undef FLT_EVAL_METHOD\n#define FLT_EVAL_METHOD {method}\n"
        '#include "lanes.h"\n'
    )
    run = gcc("-E", "-I", ROOT / "core/compiled", "-x", "c", "-", source=source)
    assert (run.returncode == 0, "plain IEEE doubles" in run.stderr) == (is_taken, not is_taken)


@needs_gcc
@pytest.mark.parametrize("flag", ["-Ofast", "-ffast-math", "-funsafe-math-optimizations"])
def test_no_flag_links_the_code_that_flushes_subnormals(flag, monkeypatch):
    pytest.importorskip("Cython")
    settings = {}
    monkeypatch.setattr(pytest.importorskip("setuptools"), "setup", settings.update)
    monkeypatch.setenv("SIMCONE_CFLAGS", flag)
    monkeypatch.chdir(ROOT)
    runpy.run_path("setup.py")
    link = "-###", "-x", "c", "-", flag  # LDFLAGS may hold it too; -### only prints the commands
    if "crtfastmath" not in gcc(*link).stderr:
        pytest.skip("this compiler has no such code")
    for kernel in settings["ext_modules"]:
        assert "crtfastmath" not in gcc(*link, *kernel.extra_link_args).stderr


def test_kernels_that_are_turned_off_are_not_imported():
    program = (
        "import sys, numpy, simcone; print(simcone.nnls(numpy.eye(2), numpy.ones(2))[0], "
        "[name for name in sys.modules if name.endswith('._kernel')])"
    )
    environment = os.environ | {"SIMCONE_KERNELS": "0"}
    output = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert output == "[1. 1.] []\n"
