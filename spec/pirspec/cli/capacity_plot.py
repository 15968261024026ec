"""The picture of download against M."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from pirspec.cli.capacity_tables import ONE_SERVER, Curve
from pirspec.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The colours suit colour-blind readers. csi-ii is dotted so that csi-i shows beneath it.
_LOOKS = {
    "pcsi-i": ("#0072B2", "-", "o", "pcsi-i: K − M"),
    "pcsi-ii": ("#D55E00", "-", "s", "pcsi-ii: min(K/2, K − M + 1)"),
    "csi-i": ("#009E73", "-", "D", "csi-i: ⌈K/(M + 1)⌉"),
    "csi-ii": ("#222222", ":", ".", "csi-ii: 2, or 1 at M = 2 and M = K"),
}
_MOST_MARKERS = 40


def picture(curves: Sequence[Curve], K: int, suffix: str) -> bytes:
    """The contents of an image file, of the kind that its suffix names."""
    kind = suffix.lower().removeprefix(".")
    if kind not in ("png", "svg", "pdf"):
        raise InputError("--plot cannot tell the kind of file. End its name in .png, .svg or .pdf.")
    image = io.BytesIO()
    figure(curves, K).savefig(image, format=kind, dpi=110)
    return image.getvalue()


def figure(curves: Sequence[Curve], K: int) -> Figure:
    try:
        from matplotlib.figure import Figure
        from matplotlib.ticker import MaxNLocator
    except ImportError:
        raise InputError(
            "--plot needs Matplotlib, which is not installed. "
            "Install matplotlib, or pirspec with its extra `plot`."
        ) from None
    drawing = Figure(figsize=(7.6, 5.2), layout="constrained")
    axes = drawing.subplots()
    for curve in curves:
        _draw(axes, curve, markers=K <= _MOST_MARKERS)
    axes.set_title(f"The least download for one private retrieval, from K = {K} messages")
    axes.set_xlabel("M, the number of messages in the side information")
    axes.set_ylabel("download for each demand, in messages (1 / capacity)")
    axes.set_ylim(bottom=0)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    drawing.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9.5)
    return drawing


def _draw(axes: Axes, curve: Curve, *, markers: bool) -> None:
    colour, line, marker, label = _LOOKS.get(curve.setting, ("#0072B2", "-", "o", curve.setting))
    if curve.family != ONE_SERVER:
        label = "{}: N = {}, T = {}, D = {}".format(curve.setting, *curve.family)
    plot = partial(axes.plot, color=colour, marker=marker if markers else "", markersize=5.5)
    M, download = list(curve.download), _floats(curve.download)
    plot(M, download, linestyle=line, label=label)
    if curve.download != curve.scalar_linear:
        conjectured = _floats(curve.scalar_linear)
        label = f"{curve.setting}, scalar-linear and conjectured: K − M + 1"
        plot(M, conjectured, linestyle="--", markerfacecolor="white", zorder=1.9, label=label)
        label = "saved by the rate 2/K (Lu and Jafar)"
        axes.fill_between(M, download, conjectured, color=colour, alpha=0.15, lw=0, label=label)


def _floats(downloads: Mapping[int, Fraction]) -> list[float]:
    return [float(download) for download in downloads.values()]
