"""The `simcone` command. Exit status: 0 done or proved, 1 refuted, 2 bad input, 3 not decided."""

import signal
import sys
import traceback
import warnings


def main() -> None:
    # Python would act on Ctrl-C only once FLINT or LAPACK returns; the system acts at once.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    warnings.filterwarnings("ignore", "exact arithmetic can take")  # it is about Ctrl-C in Python
    warnings.formatwarning = lambda message, *place, **line: f"warning: {message}\n"
    try:
        for stream in (sys.stdout, sys.stderr):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
        from simcone.cli.app import run
    except Exception:  # a broken install; Python's own status, 1, would read as "refuted"
        traceback.print_exc()
        sys.exit(3)
    sys.exit(run(sys.argv[1:]))
