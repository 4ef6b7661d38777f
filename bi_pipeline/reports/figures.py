"""Matplotlib figures in the style of the pages."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any
from warnings import catch_warnings, filterwarnings

import matplotlib as mpl
from matplotlib.figure import Figure
from PIL import Image

from bi_pipeline.reports.palette import COLOURS

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.color": COLOURS["ink"],
    "text.parse_math": False,  # A name with two dollar signs is not a formula.
    "axes.edgecolor": COLOURS["grey"],
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "grid.color": COLOURS["rule"],
    "xtick.color": COLOURS["muted"],
    "ytick.color": COLOURS["muted"],
    "ytick.left": False,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "bi-pipeline",
}


@contextmanager
def styled_figure(width: float, height: float) -> Iterator[Figure]:
    """A figure of this size in inches. Save it inside the block, where the style holds."""
    with mpl.rc_context(_STYLE), catch_warnings():
        filterwarnings("ignore", "Glyph .* missing from font")
        yield Figure(figsize=(width, height))


def to_png(figure: Figure) -> bytes:
    """Quantised to 64 colours, a third of the size, since Dagster stores one for every run of a month."""
    full, small = BytesIO(), BytesIO()
    figure.savefig(full, format="png", dpi=100)
    Image.open(full).convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE).save(small, "png")
    return small.getvalue()


def truncate(text: str, length: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else f"{text[: length - 1]}…"
