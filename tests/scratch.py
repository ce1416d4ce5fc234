"""Files written to the scratch folder of a test."""

from pathlib import Path

import simcone


def text(content, **options):
    Path("f.csv").write_text(content)
    return simcone.load("f.csv", **options)
