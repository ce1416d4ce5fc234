"""A progress bar on standard error, for those who ask for one."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Advance = Callable[[int], None]  # hears how many more steps are done


@contextmanager
def progress_bar(shown: bool, title: str, total: int | None) -> Iterator[Advance]:
    """Yields a function that advances the bar. Without a total it counts."""
    if not shown:
        yield lambda steps: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn(title),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, redirect_stdout=False) as bar:
        console.show_cursor()  # a process that Ctrl-C ends at once could not bring it back
        task = bar.add_task(title, total=total)
        yield lambda steps: bar.advance(task, steps)
