import subprocess
import sys

import simcone


def test_the_main_job_loads_no_heavy_library():
    code = (
        "import sys, simcone; simcone.project([[1]], [1]); simcone.theory;"
        "print([m for m in ('sympy', 'matplotlib', 'pandas', 'z3') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_every_public_name_loads():
    assert all(getattr(simcone, name) is not None for name in simcone.__all__)
    assert not hasattr(simcone, "no_such_name")
