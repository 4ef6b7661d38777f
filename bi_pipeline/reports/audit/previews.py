"""The audit report's previews for Dagster: totals by trail, with no personal data."""

from collections.abc import Sequence

from bi_pipeline.reports import markdown
from bi_pipeline.reports.figures import styled_figure, to_png, truncate
from bi_pipeline.reports.formatting import Formatter
from bi_pipeline.reports.palette import COLOURS
from bi_pipeline.reports.queries import Row
from bi_pipeline.translation import Translator

MAX_TRAILS = 8


def previews(by_trail: Sequence[Row], _: Translator) -> dict[str, str]:
    largest = by_trail[:MAX_TRAILS]
    if not largest:
        return {}
    fmt = Formatter(_.language)
    lines = [
        (trail["name"], fmt.number(trail["findings"]), fmt.money(trail["at_stake"])) for trail in largest
    ]
    return {
        "key chart": markdown.image(_("At stake"), _bar_chart(largest, fmt)),
        "top findings": markdown.table((_("Trail"), _("Findings"), _("At stake")), lines),
    }


def _bar_chart(trails: Sequence[Row], fmt: Formatter) -> bytes:
    amounts = [float(trail["at_stake"] or 0) for trail in trails]
    with styled_figure(6.4, 0.1 + 0.45 * len(trails)) as figure:
        axes = figure.add_axes((0.01, 0, 0.98, 1))
        axes.set_axis_off()
        axes.barh(range(len(trails)), amounts, height=0.3, color=COLOURS["blue"])
        axes.set_ylim(len(trails) - 0.6, -0.8)
        row_transform = axes.get_yaxis_transform()
        for row, trail in enumerate(trails):
            axes.text(0, row - 0.28, truncate(trail["name"], 70), transform=row_transform)
            axes.text(1, row - 0.28, fmt.short_money(trail["at_stake"]), transform=row_transform, ha="right")
        axes.margins(x=0)
        return to_png(figure)
