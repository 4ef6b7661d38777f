"""`warehouse.duckdb`: views over the published Parquet files. It holds no data and can always be rebuilt."""

from collections import defaultdict
from pathlib import Path

from bi_pipeline import __version__
from bi_pipeline.files import digest, replacing, write_text
from bi_pipeline.home import Home
from bi_pipeline.month import Month
from bi_pipeline.warehouse.database import Database, connect, identifier, literal
from bi_pipeline.warehouse.manifests import Manifest, manifest_paths
from bi_pipeline.warehouse.parquet import scan, schema_digest
from bi_pipeline.warehouse.pruning import delete_drafts
from bi_pipeline.warehouse.tables import public_tables


def open_views(home: Home, spill: Path | None = None) -> Database:
    """A private database with a view of each table, as published at this moment."""
    db = connect(spill, home.settings.run.memory_gib)
    _create_views(db, _view_queries(home))
    return db


def refresh_catalog(home: Home) -> None:
    """Rebuild the catalog if a month was published, the home has moved or the file is gone."""
    stamp = home.root / "warehouse" / "catalog.stamp"
    with home.lock("catalog"):
        queries = _view_queries(home)
        if stamp.exists() and stamp.read_text() == _stamp(home, queries):
            return
        with home.lock("home"):
            delete_drafts(home.root)
        with replacing(home.catalog) as draft, connect() as db:
            # DuckDB 1.x clients cannot open a file in the default format of 2.0.
            db.execute(f"ATTACH {literal(draft)} AS catalog (STORAGE_VERSION 'v1.0.0'); USE catalog; BEGIN")
            _create_views(db, queries)
            db.execute("COMMIT; CHECKPOINT catalog; USE memory; DETACH catalog")
        delete_drafts(stamp.parent)
        write_text(stamp, _stamp(home, queries))


def _stamp(home: Home, queries: dict[str, str]) -> str:
    return digest(__version__, queries, home.catalog.exists() and home.catalog.stat().st_mtime_ns)


def _create_views(db: Database, queries: dict[str, str]) -> None:
    for name, query in queries.items():
        db.execute(f"CREATE VIEW {identifier(name)} AS {query}")


def _view_queries(home: Home) -> dict[str, str]:
    files: dict[str, dict[str, list[Path]]] = defaultdict(lambda: defaultdict(list))
    histories: dict[str, dict[Month, Path]] = defaultdict(dict)
    for path in manifest_paths(home):
        manifest = Manifest.load(path)
        for folder, tables in manifest.results.items() if manifest else ():
            for stored in tables:
                file = path.parent / folder / f"{stored.name}.parquet"
                if stored.history_of:
                    histories[stored.history_of][Month.parse(path.parent.name)] = file
                elif not stored.internal:
                    if stored.snapshot:
                        files[stored.name].clear()
                    files[stored.name][stored.schema].append(file)

    parts = {name: [*map(scan, by_schema.values())] for name, by_schema in files.items()}
    for table in public_tables():
        if schema_digest(table) != next(iter(files[table.name]), None):
            parts.setdefault(table.name, []).insert(0, table.empty_query())
    for name, history in histories.items():
        parts[name] += _months_not_run(history)
    return {name: " UNION ALL BY NAME ".join(queries) for name, queries in sorted(parts.items())}


def _months_not_run(history: dict[Month, Path]) -> list[str]:
    """The rows of each month that was not run, as the next month that was run read them."""
    months = sorted(history)
    return [
        f"{scan([history[month]])} WHERE month > {literal(previous or '')}"
        for previous, month in zip([None, *months], months, strict=False)
        if previous != month - 1
    ]
