import os
import shlex
import shutil
import sysconfig
import tomllib
from pathlib import Path

import pytest
from problems import ROOT

import simcone
from simcone.engine.kernels import compiled


def test_every_folder_of_python_files_is_a_listed_package():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    found = {
        ".".join([package, *file.parent.relative_to(ROOT / folder).parts])
        for package, folder in settings["package-dir"].items()
        for file in (ROOT / folder).rglob("*.py")
    }
    assert found == set(settings["packages"])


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
