"""Driving the pipeline from tests and benchmarks, without Dagster."""

import csv
from pathlib import Path
from types import SimpleNamespace

from click.testing import CliRunner

from bi_pipeline.cli import main
from bi_pipeline.defs.assets import declarations, load_branch
from bi_pipeline.errors import InputError
from bi_pipeline.flow.adding import add_file
from bi_pipeline.flow.configuration import Configuration
from bi_pipeline.flow.pipeline import Pipeline, silent
from bi_pipeline.flow.readers import load_reader
from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import ReadOptions
from bi_pipeline.month import Month
from bi_pipeline.warehouse.catalog import open_views


class DirectPipeline(Pipeline):
    """Calls the assets' own functions in order, which saves the seconds that a Dagster run costs."""

    def __init__(self, home, branch, workers=None, options=None):
        home = home.with_options(options or {})
        self.configuration = Configuration(home)
        self.declarations = declarations(self.configuration, branch)
        super().__init__(home, load_branch(self.configuration, branch), options=options, workers=workers)

    def call(self, name, materialize):
        """Call an asset's function, with `materialize(compute, *arguments)` in place of the warehouse's."""
        warehouse = SimpleNamespace(
            configuration=self.configuration,
            settings=self.configuration.settings,
            materialize=lambda _, *arguments: [materialize(*arguments)],
        )
        [result] = self.declarations[name].function(None, warehouse)
        return result

    def build(self, name, month, force=False):
        """One step's result, after whatever it reads."""
        step = self.branch.steps[name]
        for other, names in self.builder.inputs(step, month).items():
            try:
                for missing in self.builder.missing(names, other):
                    self.build(missing, other)
            except InputError:
                if other == month or not self.builder.is_unreadable(other):
                    raise
        if step is self.branch.publication:
            return self.publish(month)

        def materialize(compute, *arguments):
            return self.materialize(step, month, lambda context: compute(context, *arguments), force)

        return self.call(name, materialize)

    def run(self, month, force=False):
        results = {name: self.build(name, month, force) for name in self.branch.steps}
        return {name: result for name, result in results.items() if result}


def add(home, branch, *paths, **options):
    return [
        add_file(home, load_reader(home, branch), Path(path), ReadOptions(**options), silent)
        for path in paths
    ]


def run(home, branch, first, last=None, step=None, workers=None):
    """Run whole months and return the last one's results by step, or build one step and return its result."""
    pipeline = DirectPipeline(home, branch, workers=workers)
    for month in Month.parse(str(first)).through(Month.parse(str(last or first))):
        assert month in pipeline.plan.months, f"there is no {branch} input for {month}"
        result = pipeline.build(step, month) if step else pipeline.run(month)
    return result


def invoke(home, *arguments):
    """The command, in this process."""
    return CliRunner().invoke(main, ["--home", str(home.root), *map(str, arguments)], catch_exceptions=False)


def states(home):
    """Each month's state and detail, as `status` prints them."""
    rows = csv.DictReader(invoke(home, "status").stdout.splitlines())
    return {row["month"]: (row["state"], row["detail"]) for row in rows}


def query(home, sql):
    with open_views(home) as db:
        return db.sql(sql).fetchall()


def configure(home, text):
    """The same home with `text` as its settings.toml."""
    (home.root / "settings.toml").write_text(text, encoding="utf-8")
    return Home.open(home.root)


def table_digests(home):
    """A digest of the rows of each published table, whatever their order."""
    with open_views(home) as db:
        names = [name for (name,) in db.sql("SHOW TABLES").fetchall()]
        digest = "SELECT count(*), sum(hash(row::VARCHAR)) FROM {} AS row"
        return {name: db.sql(digest.format(name)).fetchall()[0] for name in names}
