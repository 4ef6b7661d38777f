import pytest

from bi_pipeline.intake.archives import members
from bi_pipeline.intake.cells import load_cells
from bi_pipeline.intake.header import find_header
from bi_pipeline.intake.inputs import InputFile, ReadOptions
from bi_pipeline.intake.preview import previews
from bi_pipeline.settings.intake import IntakeSettings
from bi_pipeline.warehouse.database import connect


@pytest.fixture(scope="session")
def db():
    with connect(threads=1) as database:
        yield database


@pytest.fixture
def unpack(tmp_path):
    def unpack(content, name="a.csv", limits=None, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        file = InputFile(tmp_path / name, ReadOptions(**options))
        return members(file, IntakeSettings(**limits or {}), tmp_path / "scratch")

    return unpack


@pytest.fixture
def load(unpack, db, tmp_path):
    """The cells of a table whose header has the column `id`."""

    def load(content, **options):
        header = find_header(next(previews(unpack(content, **options)[0])), lambda keys: "id" in keys)
        cells = load_cells(db, header, tmp_path / "scratch")
        assert cells.line_counts.balanced
        return cells

    return load


@pytest.fixture
def column(load):
    """What a reader makes of a column of texts: its values, with `rejected` for a rejected row."""

    def column(reader, texts, **options):
        cells = load(
            "id;x\n" + "".join(f"{n};{text}\n" for n, text in enumerate(texts.split("|"))), **options
        )
        parsed = reader(cells, "c1")
        bad = " OR ".join(parsed.reject_rules.values()) or "false"
        shown = f"CASE WHEN {bad} THEN 'rejected' ELSE ({parsed.value})::VARCHAR END"
        query = f"SELECT {shown} FROM {cells.view} ORDER BY line"
        return "|".join(value or "" for (value,) in cells.db.execute(query).fetchall())

    return column
