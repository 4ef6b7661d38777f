"""`backtest`: which model would have forecast these series best."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from math import isnan
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bi_pipeline.cli.common import pass_home, print_rows, read_options, say
from bi_pipeline.errors import UserError

if TYPE_CHECKING:
    from bi_pipeline.home import Home
    from bi_pipeline.intake.inputs import ReadOptions
    from bi_pipeline.revenue.backtest.rolling_origins import Case
    from bi_pipeline.revenue.backtest.scores import Backtest, ModelResults
    from bi_pipeline.revenue.batch import SeriesBatch

MONTHLY_MODELS = ("auto", "per_month", "periodic", "inflation", "naive")
OTHER_MODELS = ("auto", "neural", "resampled", "naive")


@click.command()
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option(
    "--model",
    "asked",
    metavar="NAME",
    multiple=True,
    help="A model to compare with seasonal_naive. Repeat it, or use commas. "
    "[default: the one in use and the quick ones]",
)
@click.option(
    "--horizon", type=click.IntRange(1, 366), help="Periods ahead. [default: 12 months, 3 years, 7 days]"
)
@click.option(
    "--origins", type=click.IntRange(1), default=5, show_default=True, help="Origins for each series."
)
@click.option("--step", type=click.IntRange(1), help="Periods between origins. [default: the horizon]")
@click.option("--by-series", is_flag=True, help="Print the scores and the choice for each series.")
@read_options
@pass_home
def backtest(
    home: "Home",
    files: Sequence[Path],
    asked: Sequence[str],
    horizon: int | None,
    origins: int,
    step: int | None,
    by_series: bool,
    options: "ReadOptions",
) -> None:
    """Compare models on your own series over rolling origins, and say which to choose. Stores nothing."""
    from bi_pipeline.revenue import models
    from bi_pipeline.revenue.backtest.rolling_origins import rolling_cases
    from bi_pipeline.revenue.backtest.scores import BASELINE, Backtest, Scores
    from bi_pipeline.revenue.backtest.selection import choose
    from bi_pipeline.revenue.series import Frequency
    from bi_pipeline.warehouse.database import cores

    in_use = home.settings.revenue.model
    names = [name for each in asked for name in each.replace(",", " ").split()]
    # A misspelt name or a missing extra should not wait for the slow models before it.
    for name in names:
        models.load(name)

    batch = _read(files, options, home)
    monthly = any(series.frequency is Frequency.MONTHLY for series in batch.series)
    names = names or [in_use, *(MONTHLY_MODELS if monthly else OTHER_MODELS)]
    cases = rolling_cases(batch.series, origins, horizon, step)
    _describe(batch, cases)
    backtester = Backtest(cases, batch.context, cores())
    all_results = list(_evaluate_models(backtester, list(dict.fromkeys([*names, BASELINE]))))

    columns = ["model", *Scores._fields, "chosen"]
    if by_series:
        print_rows(["series", *columns], _rows_by_series(all_results, in_use))
    else:
        print_rows(columns, _rows(all_results, in_use))
    choice = choose(all_results, in_use)
    _show_weighting(backtester, next(results for results in all_results if results.model == choice.model))
    say(f"Choose {choice.model}. {choice.reason}")
    if in_use not in (*names, BASELINE):
        say(f"The model in use, {in_use}, was not tried. Add --model {in_use} to see whether to change.")
    if choice.model != in_use:
        setting = f', or write model = "{choice.model}" under [revenue] in settings.toml' if monthly else ""
        say(f"To use it, pass --model {choice.model} to forecast{setting}.")


def _read(files: Sequence[Path], options: "ReadOptions", home: "Home") -> "SeriesBatch":
    import pandas as pd

    from bi_pipeline.intake.inputs import InputFile
    from bi_pipeline.revenue.batch import batch_from_rows
    from bi_pipeline.revenue.extraction import read_dated

    frames = []
    for file in files:
        rows, notes = read_dated(InputFile(file, options), home)
        for note in notes:
            say(note)
        frames.append(rows)
    rows = pd.concat(frames)
    if rows.duplicated(["series", "month"]).any():
        say("Where files give the same series and period, the value of the last one named is used.")
    batch = batch_from_rows(rows.drop_duplicates(["series", "month"], keep="last"))
    if not batch.series:
        raise UserError("There is no revenue to forecast. IPCA serves only as context for other series.")
    return batch


def _describe(batch: "SeriesBatch", cases: Sequence["Case"]) -> None:
    from bi_pipeline.revenue.backtest.rolling_origins import MIN_HISTORY

    tried = {case.known.name for case in cases}
    if short := [series for series in batch.series if series.name not in tried]:
        need = f"two seasons, or half its values and at least {MIN_HISTORY}, before the horizon"
        if not cases:
            raise UserError(f"No series is long enough: each needs {need}. Try a shorter --horizon.")
        say(f'Left out {len(short):,} series, such as "{short[0].name}": each needs {need}.')
    origins = sorted({case.known.frequency.label(case.known.end) for case in cases})
    span = f"origin {origins[0]}" if len(origins) == 1 else f"origins {origins[0]} to {origins[-1]}"
    say(f"Trying each model on {len(tried):,} series, from {span}.")


def _evaluate_models(backtester: "Backtest", names: Sequence[str]) -> Iterator["ModelResults"]:
    for name in names:
        results = backtester.evaluate(name)
        say(f"  {name} is left out: {results.refusal}." if results.refusal else f"  {name} done.")
        if not results.refusal:
            yield results


def _rows(all_results: Sequence["ModelResults"], in_use: str) -> Iterator[list[object]]:
    from bi_pipeline.revenue.backtest.selection import choose, ranked

    chosen = choose(all_results, in_use).model
    for results in ranked(all_results):
        cases, fallbacks, *scores = results.scores()
        rounded = (None if isnan(score) else Decimal(f"{score:.3f}") for score in scores)
        yield [results.model, cases, fallbacks, *rounded, "yes" if results.model == chosen else ""]


def _rows_by_series(all_results: Sequence["ModelResults"], in_use: str) -> Iterator[list[object]]:
    split = [results.by_series() for results in all_results]
    for name in split[0]:
        scored = [each[name] for each in split if not each[name].refusal]
        yield from ([name, *row] for row in _rows(scored, in_use))


def _show_weighting(backtester: "Backtest", chosen: "ModelResults") -> None:
    if not (compared := backtester.compare_weighting(chosen)):
        return
    model = chosen.model
    weighted, unweighted = compared
    width = (weighted.rows["width"] / unweighted.rows["width"]).median()
    if weighted.rows.equals(unweighted.rows):
        say(f"The count column makes no difference to {model}.")
    else:
        with_counts, without = (results.scores().coverage_68 for results in compared)
        say(
            f"Weighted by count, {model} has {with_counts:.0%} of the actuals within one standard deviation, "
            f"against {without:.0%} unweighted and an ideal 68%. Its band is {width:.2f} times as wide."
        )
