"""The schema of a revenue layout: a TOML file that states what cannot be inferred from a table."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pydantic import BaseModel, ConfigDict

from bi_pipeline.home import Home
from bi_pipeline.intake.layouts import load_layouts
from bi_pipeline.intake.names import fold

if TYPE_CHECKING:
    from bi_pipeline.intake.header import Header


class Layout(BaseModel):
    """Every key is optional. What a layout leaves out is worked out from the table."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    title: str = ""
    """What `add` calls such a file."""

    recognise: tuple[str, ...] = ()
    """Texts that such a file has in its titles or its header, besides the columns named below."""

    sheet: str | None = None
    """The sheet to read, unless `--sheet` names another."""

    month: str | None = None
    """The column with the month or the date."""

    year: str | None = None
    """The column with the year."""

    series: tuple[str, ...] | None = None
    """The columns that together name a series. An empty list makes one series of all rows."""

    values: tuple[str, ...] | None = None
    """The columns with amounts."""

    count: str | None = None
    """The column with the number of events behind each amount."""

    budget: str | None = None
    """The column with the budget, where its name does not say so."""

    holds: Literal["receipts", "year_to_date", "budget"] | None = None
    """What the amounts are, whatever their names and their course suggest."""

    rename: dict[str, str] = {}
    """New names for series, by the name that they would get otherwise."""

    repeats: Literal["sum"] | None = None
    """With `sum`, rows of the same series and month are added up."""

    unit: Literal["units", "thousands", "millions", "billions"] | None = None
    """What the amounts count, unless `--unit` says otherwise."""

    decimal: Literal[",", "."] | None = None
    """The decimal mark, unless `--decimal` says otherwise."""

    thousands_comma_years: tuple[int, ...] = ()
    """Years in which a comma separates thousands and trailing zeros were lost: `154,75` is 154,750."""

    @property
    def columns(self) -> list[str]:
        named = (self.month, self.year, self.count, self.budget, *(self.series or ()), *(self.values or ()))
        return [name for name in named if name]

    def fits(self, header: "Header") -> bool:
        text = fold(" ".join([*header.titles, *header.names]))
        return (
            bool(self.recognise or self.columns)
            and all(fold(phrase) in text for phrase in self.recognise)
            and all(fold(name) in header.keys for name in self.columns)
        )


def revenue_layouts(home: Home) -> dict[str, Layout]:
    return load_layouts([Path(__file__).parent / "layouts", home.layouts], "revenue", Layout)
