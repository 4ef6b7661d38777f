import pytest

from bi_pipeline.home import Home
from bi_pipeline.intake.inputs import InputFile, ReadOptions
from bi_pipeline.revenue import extraction
from bi_pipeline.warehouse.database import connect


class Reader:
    """Reads a file as `{series: {period: value}}`, and remembers the notes, budgets and parts."""

    def __init__(self, folder):
        self.folder = folder
        self.notes = ""

    def __call__(self, content, name="receita.csv", **options):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return self.path(path, **options)

    def path(self, path, **options):
        file = InputFile(path, ReadOptions(**options))
        tables = extraction.read_tables(file, Home.open(self.folder))
        frame = self.frame = tables.values
        self.notes = "\n".join(tables.notes)
        self.budgets = {
            (row.series, row.year if row.months == 12 else row.month, row.months): row.value
            for row in tables.budgets.itertuples()
        }
        self.parts = {(row.total, row.part, row.sign) for row in tables.parts.itertuples()}
        return {
            name: dict(zip(rows.month, rows.value, strict=True)) for name, rows in frame.groupby("series")
        }

    def lines(self, table, **options):
        """A table with `¶` for its line ends."""
        return self(table.replace("¶", "\n") + "\n", **options)

    def save_draft(self, message):
        """Do as a message says with the layout that it prints."""
        (self.folder / "layouts").mkdir(exist_ok=True)
        draft = str(message)[str(message).index('branch = "revenue"') :]
        (self.folder / "layouts" / "draft.toml").write_text(draft, encoding="utf-8")

    def layout(self, text, name="mine"):
        (self.folder / "layouts").mkdir(exist_ok=True)
        (self.folder / "layouts" / f"{name}.toml").write_text(f'branch = "revenue"\n{text}', encoding="utf-8")


@pytest.fixture(scope="session")
def database():
    with connect(threads=1) as db:
        yield db


@pytest.fixture
def read(tmp_path, database, monkeypatch, request):
    # Starting a database takes as long as reading a small file. Each cursor has its own temporary tables.
    # On a few rows, optimising the queries takes nearly as long as all the rest, so only real files get that.
    pragma = "enable_optimizer" if "shared" in request.fixturenames else "disable_optimizer"
    monkeypatch.setattr(extraction, "connect", lambda *_: database.cursor().execute(f"PRAGMA {pragma}"))
    return Reader(tmp_path)
