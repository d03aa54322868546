"""Pictures: an original with its reduced model mapped back, and what natural scales show."""

import io
import math
from collections.abc import Callable
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from ..core.findings import RunFindings
from ..core.naming import Naming
from ..errors import NondimError, UnfinishedError
from ..runtime.extras import require, require_installed
from ..runtime.isolation import Limits, StoppedError, isolated

if TYPE_CHECKING:
    from ..verification.comparison import Overlay

MOST_PANELS, MOST_ROWS, MOST_CURVES, MOST_NAMED = 12, 50, 200, 10
DRAWING_SECONDS = 600
BLUE, ORANGE = "#1f5f9f", "#d95f02"


def drawn(picture: Callable[..., bytes], *args: Any) -> bytes:
    """Return what one of the functions below draws, in a child process: Matplotlib's settings here are the user's."""
    require_installed("matplotlib", "Plotting")
    try:
        return isolated(Limits(DRAWING_SECONDS), picture, *args)
    except StoppedError as error:
        raise UnfinishedError(f"The drawing {error}") from None


def draw(
    overlay: Overlay, file_format: str, time_unit: str, naming: Naming, approximate: bool, where: str = "",
    floor: float | None = None,
) -> bytes:  # fmt: skip
    """Return a picture with a panel for each variable or, of many, for those with the largest difference.

    `where` names its condition. With a `floor`, positive values have a logarithmic axis down to that share of the peak.
    """
    if not overlay.names:
        raise NondimError("Nothing in this model changes over time, so there is nothing to plot.")
    span = abs(overlay.original).max(axis=0) + 1e-300
    errors = abs(overlay.restored - overlay.original).max(axis=0) / span
    shown = sorted((-errors).argsort(kind="stable")[:MOST_PANELS])
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    rows = math.ceil(len(shown) / columns)
    size = (max(6.0, 3.3 * columns), 1.1 + 2.1 * rows)
    figure = _figure(*size)
    for place, index in enumerate(shown):
        axes = figure.add_subplot(rows, columns, place + 1)
        axes.plot(overlay.times, overlay.original[:, index], color=BLUE, label="original")
        if approximate:
            axes.plot(overlay.times, overlay.restored[:, index], "--", color=ORANGE, label="approximation, mapped back")
        else:  # a second line would hide the first
            axes.plot(
                overlay.times[::12], overlay.restored[::12, index], "o", color=ORANGE, fillstyle="none",
                markersize=5, label="reduced, mapped back",
            )  # fmt: skip
        axes.set_title(naming(overlay.names[index])[:40], fontsize=10, parse_math=False)
        axes.spines[["top", "right"]].set_visible(False)
        axes.ticklabel_format(scilimits=(-3, 4))
        if floor and overlay.original[:, index].min() >= -floor * span[index] and overlay.original[:, index].any():
            axes.set(yscale="log", ylim=(floor * span[index] / 2, 2 * span[index]))
        if overlay.times[0] > 0:
            axes.set_xscale("log")
        if place >= len(shown) - columns:
            axes.set_xlabel(f"time ({time_unit[:30]})" if time_unit else "time", parse_math=False)
    count = len(overlay.names)
    title = f"The {len(shown)} of {count} variables that differ most" if count > len(shown) else None
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False, title=title)
    if where:
        figure.supxlabel(f"At {where[:70]}, where the error is largest", fontsize=9, parse_math=False)
    return _file_content(figure, file_format)


def draw_time_scales(findings: RunFindings, time_scale: float, time_unit: str, naming: Naming) -> bytes:
    """Return a PNG of the relaxation time of each variable or, of many, of an even sample, on a logarithmic axis."""
    ordered = sorted(findings.time_scales.items(), key=itemgetter(1))
    shown = ordered[:: math.ceil(len(ordered) / MOST_ROWS)]
    figure = _figure(7.0, 1.3 + 0.22 * len(shown))
    axes = figure.add_subplot()
    for label, colour, fast in (("fast, by trial", ORANGE, True), ("not shown to be fast", BLUE, False)):
        if rows := [(scale, row) for row, (name, scale) in enumerate(shown) if (name in findings.fast) == fast]:
            axes.plot(*zip(*rows), "o", color=colour, label=label)
    axes.axvline(time_scale, color="grey", linestyle="--", label="unit of reduced time")
    axes.set_yticks(range(len(shown)), [naming(name)[:40] for name, _ in shown], parse_math=False, fontsize=9)
    axes.set(xscale="log", ylim=(-0.7, len(shown) - 0.3))
    axes.set_xlabel(f"relaxation time ({time_unit[:30] or 'original time'})", parse_math=False)
    axes.grid(axis="y", color="#e4e8ec")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return _file_content(figure, "png")


def draw_rescaled(findings: RunFindings, naming: Naming) -> bytes:
    """Return a PNG of the reduced variables against time, and against logarithmic time, which shows the fast start."""
    figure = _figure(9.0, 3.4)
    linear, logarithmic = figure.subplots(1, 2, sharey=True)
    names = list(findings.courses)
    for place, name in enumerate(names[:MOST_CURVES][::-1]):
        named = place >= min(len(names), MOST_CURVES) - MOST_NAMED
        style = {"color": f"C{names.index(name)}"} if named else {"color": "#c5cbd2", "linewidth": 0.6}
        linear.plot(findings.times, findings.courses[name], **style)
        logarithmic.semilogx(findings.times[1:], findings.courses[name][1:], **style)
    for axes in (linear, logarithmic):
        axes.set_xlabel("reduced time")
        axes.spines[["top", "right"]].set_visible(False)
    linear.set_ylabel("reduced value")
    labels = [naming(name)[:24].replace("$", "") for name in names[:MOST_NAMED]]
    title = f"{MOST_NAMED} of {len(names)}" if len(names) > MOST_NAMED else None
    figure.legend(linear.lines[::-1][:MOST_NAMED], labels, loc="outside right center", frameon=False, title=title)
    return _file_content(figure, "png")


def _figure(width: float, height: float) -> Any:
    require("matplotlib", "Plotting").rcdefaults()  # in place of any matplotlibrc
    return require("matplotlib.figure", "Plotting").Figure(figsize=(width, height), layout="constrained")


def _file_content(figure: Any, file_format: str) -> bytes:
    """Return the content of a figure's file."""
    picture = io.BytesIO()
    figure.savefig(picture, format=file_format, dpi=130)
    return picture.getvalue()
