"""Using a home through Dagster's own API, and asking what the UI would show."""

import csv
import io
from contextlib import AbstractContextManager
from hashlib import sha256

import dagster as dg
from click.testing import CliRunner

from bi_pipeline.cli import main
from bi_pipeline.defs.factory import load_definitions
from bi_pipeline.defs.instance import open_instance


class Dagster(AbstractContextManager):
    def __init__(self, home):
        self.home = home
        self.instance = open_instance(home)

    def __exit__(self, *_):
        self.instance.dispose()

    @property
    def definitions(self):
        return load_definitions(self.home.root)

    def materialize(self, selection, month, tags=None, **options):
        """As `dagster asset materialize --select` does."""
        definitions = self.definitions
        keys = dg.AssetSelection.from_coercible(selection.split(",")).resolve(
            definitions.resolve_asset_graph()
        )
        return definitions.resolve_implicit_global_asset_job_def().execute_in_process(
            {
                "resources": {"options": {"config": options}},
                "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
            },
            self.instance,
            partition_key=month,
            asset_selection=list(keys),
            raise_on_error=False,
            tags=tags,
        )

    def command(self, *arguments):
        return CliRunner().invoke(
            main, ["--home", str(self.home.root), *map(str, arguments)], catch_exceptions=False
        )

    def status(self, month):
        [row] = [
            row for row in csv.DictReader(io.StringIO(self.command("status").stdout)) if row["month"] == month
        ]
        return row["state"], row["detail"]

    def colour(self, asset, month):
        """MATERIALIZED, FAILED or MISSING, as the UI's bar of partitions has it."""
        key = dg.AssetKey.from_user_string(asset)
        partitions = self.definitions.resolve_asset_graph().get(key).partitions_def
        found = (self.instance.get_status_by_partition(key, [month], partitions) or {}).get(month)
        return found.value if found else "MISSING"

    def checks(self, asset, name):
        """Whether the check last passed, by month."""
        key = dg.AssetCheckKey(dg.AssetKey(asset), name)
        history = self.instance.event_log_storage.get_asset_check_execution_history(key, limit=1000)
        done = [each.evaluation for each in reversed(history) if each.status.value != "PLANNED"]
        return {evaluation.partition: evaluation.passed for evaluation in done}

    def unsynced(self, month):
        """The assets that the UI marks so: those last made from other versions of their code or inputs."""

        def tags(key):
            records = dg.AssetRecordsFilter(key, asset_partitions=[month])
            last = self.instance.fetch_materializations(records, limit=1).records
            return last[0].asset_materialization.tags if last else {}

        def is_unsynced(spec):
            recorded = tags(spec.key)
            if "dagster/code_version" not in recorded:
                return False
            # For an input with partitions, Dagster records a hash of their versions.
            return spec.code_version not in (None, recorded["dagster/code_version"]) or any(
                recorded[f"dagster/input_data_version/{dep.asset_key.to_user_string()}"]
                != sha256(tags(dep.asset_key)["dagster/data_version"].encode()).hexdigest()
                for dep in spec.deps
            )

        specs = self.definitions.resolve_all_asset_specs()
        return {spec.key.to_user_string() for spec in specs if is_unsynced(spec)}
