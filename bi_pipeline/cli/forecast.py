"""`forecast`: one file in, its forecasts out, nothing stored."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bi_pipeline.cli.common import pass_home, print_csv, read_options, say
from bi_pipeline.errors import UserError

if TYPE_CHECKING:
    from bi_pipeline.home import Home
    from bi_pipeline.intake.inputs import ReadOptions
    from bi_pipeline.revenue.projection import Projection
    from bi_pipeline.revenue.runner import ForecastResult

COLUMNS = ("series", "origin", "month", "model", "forecast", "lower", "upper", "expected")
MAX_NAMED_SERIES = 20


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--model", metavar="NAME", help="The model, such as per_month. [default: auto, or the setting]")
@click.option("--origin", metavar="YYYY-MM", help="The last period to use. [default: each series' last]")
@click.option("--horizon", type=click.IntRange(1, 366), default=12, show_default=True, help="Periods ahead.")
@click.option(
    "--totals", is_flag=True, help="Also forecast Total and, for series named A / B, A / Total and Total / B."
)
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also draw a chart: .png, .svg, .pdf or .html.",
)
@read_options
@pass_home
def forecast(
    home: "Home",
    file: Path,
    model: str | None,
    origin: str | None,
    horizon: int,
    totals: bool,
    plot: Path | None,
    options: "ReadOptions",
) -> None:
    """Print forecasts for a file of monthly, yearly or daily series, as CSV. Stores nothing.

    The forecast is the median. Budget with the column expected, which adds up.
    """
    from bi_pipeline.intake.inputs import InputFile
    from bi_pipeline.revenue import models, table_rows
    from bi_pipeline.revenue.batch import batch_from_rows
    from bi_pipeline.revenue.extraction import read_tables
    from bi_pipeline.revenue.projection import Projection
    from bi_pipeline.warehouse.database import cores

    model = models.check_name(model or home.settings.revenue.model)
    if plot:
        from bi_pipeline.reports.forecast_plot import plot_format, write_plot

        plot_format(plot)
    tables = read_tables(InputFile(file, options), home)
    for note in tables.notes:
        say(note)
    batch = batch_from_rows(tables.values, tables.parts)
    if not batch.series:
        raise UserError(
            f"{file.name} has no revenue to forecast. IPCA serves only as context for other series."
        )

    settings = home.settings.revenue.model_copy(update={"add_totals": totals})
    projection = Projection(batch, batch.known_at_label(origin), settings)
    left_out = projection.ended if totals else set()
    if left_out:
        say(f'Left out {len(left_out):,} series with no recent value, such as "{min(left_out)}".')
    results = projection.run(model, horizon, cores(), lambda series: series.name not in left_out)
    _print_remarks(results, projection)
    if not any(result.forecast for result in results):
        raise UserError(f"{file.name} has no value up to {origin}. Choose a later --origin.")
    if plot:
        write_plot(plot, [result for result in results if result.forecast], home.settings.language)
    table = table_rows.forecasts(results)[list(COLUMNS)]
    print_csv(COLUMNS, ((*row[:4], *map(_format_amount, row[4:])) for row in table.itertuples(index=False)))


def _print_remarks(results: Sequence["ForecastResult"], projection: "Projection") -> None:
    from bi_pipeline.revenue.remarks import remarks

    found = [(result.series.name, remark) for result in results for remark in remarks(result)]
    for name, remark in found[:MAX_NAMED_SERIES]:
        say(f'"{name}": {remark}')
    for remark, count in Counter(remark for _, remark in found[MAX_NAMED_SERIES:]).items():
        say(f"{count:,} more series: {remark}")
    for note in projection.notes:
        say(note)
    effects: dict[str, float] = defaultdict(float)
    for result in (each for each in results if each.series.name not in projection.hierarchy.breakdowns):
        for premise, effect in result.effects.items():
            effects[premise] += effect.sum()
    for premise, amount in effects.items():
        say(f'The premise "{premise}" changes the expected values by {amount:+,.2f} in all.')


def _format_amount(value: float) -> str:
    """To the cent, but with six digits for a series kept in small numbers."""
    return f"{value:z.2f}" if abs(value) >= 1000 or value == 0 else f"{value:.6g}"
