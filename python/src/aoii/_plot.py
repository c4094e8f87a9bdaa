"""`plot`, which draws comparisons and runs. It imports matplotlib only when it is called."""
from __future__ import annotations

import importlib.util
import io
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from ._errors import Error, InputError
from ._runs import Run
from ._tool import FilePath
from ._writing import write_whole

__tracebackhide__ = True


def plot(
    result: Iterable[Mapping[str, Any]] | Run,
    *,
    x: Literal["pulls", "budget", "success", "scenario"] | None = None,
    gap: bool = False,
    slots: int | None = None,
    ax: Any = None,
    save: FilePath | None = None,
) -> Any:
    """Draws the rows of `compare`, or a run of `trace` or `replay`, and returns the matplotlib figure.

    Rows are drawn against `x`, which by default is the first of pulls, budget, success and scenario to vary. At a
    single point, the policies are ranked. With `gap`, each policy's paired gap to the best is drawn in place of its
    mean. The rows may be a data frame, and `ax` gives the axes to draw them on.

    Of a run it draws the first 300 slots, or as many as `slots` says.

    `save` also writes the figure, in the format of its extension. A PDF then embeds TrueType fonts, as publishers ask.
    """
    if importlib.util.find_spec("matplotlib") is None:
        raise Error("plot needs matplotlib; install it, or aoii-verified[plot]")
    import matplotlib

    from ._plots import comparison, run

    if isinstance(result, Mapping):
        if x is not None or gap or ax is not None:
            raise InputError("x, gap and ax are for the rows of compare, not for a run")
        figure = run.draw(result, 300 if slots is None else slots)
    elif slots is not None:
        raise InputError("slots is for a run, not for the rows of compare")
    else:
        figure = comparison.draw(result, x, gap, ax)
    if save is not None:
        extension = os.path.splitext(save)[1][1:].lower()
        if extension not in figure.canvas.get_supported_filetypes():
            raise InputError(f"save: {os.fspath(save)} needs an extension that matplotlib knows, such as .pdf")
        with io.BytesIO() as drawn, matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            figure.savefig(drawn, format=extension)
            write_whole(save, drawn.getvalue())
    return figure
