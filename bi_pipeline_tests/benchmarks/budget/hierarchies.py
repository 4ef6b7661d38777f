"""The Receita's and the Treasury's hierarchies, as they stood at each December."""

from dataclasses import dataclass, field

import numpy as np

from bi_pipeline.month import Month
from bi_pipeline_tests.benchmarks._revenue import RECEITA, read_batch, read_treasury

WINDOW = 96


@dataclass(frozen=True)
class Case:
    origin: int
    parts: list
    """The bottom series that had any receipt in the window, whole."""
    totals: dict
    """The positions in `parts` that each total adds up."""
    levels: list
    """The level of each total, then of each part."""
    newcomers: dict = field(default_factory=dict)
    """What series that began after the origin brought to each total in the next twelve months."""

    @property
    def summing(self):
        rows = [np.isin(np.arange(len(self.parts)), members) for members in self.totals.values()]
        return np.vstack([*rows, np.eye(len(self.parts))])

    def values(self, first, last):
        """(totals and parts, months), counted from the origin, with gaps as zeros."""
        windows = [each.between(self.origin + first, self.origin + last).values for each in self.parts]
        return self.summing @ np.nan_to_num(windows)

    @property
    def actual(self):
        new = [self.newcomers.get(name, np.zeros(12)) for name in self.totals]
        return self.values(1, 12) + np.pad(new, [(0, len(self.parts)), (0, 0)])


def receita():
    """State × tax. Social security joined the file in 2013, so the first origin is two years later."""
    for origin in (Month(year, 12).index for year in range(2014, 2024)):
        parts = [each for each in read_batch(RECEITA).series if _collected(each, origin)]
        totals = {"Total": list(range(len(parts)))}
        for at, (state, tax) in enumerate(each.name.split(" / ", 1) for each in parts):
            totals.setdefault(f"{state} / Total", []).append(at)
            totals.setdefault(f"Total / {tax}", []).append(at)
        levels = ["total", *("state" if name.endswith("/ Total") else "tax" for name in list(totals)[1:])]
        newcomers = {}
        for each in set(read_batch(RECEITA).series) - set(parts):
            state, tax = each.name.split(" / ", 1)
            values = np.nan_to_num(each.between(origin + 1, origin + 12).values)
            for name in ("Total", f"{state} / Total", f"Total / {tax}"):
                newcomers[name] = newcomers.get(name, 0) + values
        yield Case(origin, parts, totals, levels + ["state × tax"] * len(parts), newcomers)


def treasury():
    """A tree of account codes, up to five deep."""
    accounts = read_treasury()
    parents = sorted({code.rpartition(".")[0] for code in accounts} - {""})
    for origin in (Month(year, 12).index for year in range(2004, 2021)):
        leaves = [code for code in accounts if code not in parents and _collected(accounts[code], origin)]
        totals = {
            top: [at for at, code in enumerate(leaves) if code.startswith(f"{top}.")] for top in parents
        }
        levels = [("total", "group", "tax")[min(code.count("."), 2)] for code in totals]
        yield Case(origin, [accounts[code] for code in leaves], totals, levels + ["account"] * len(leaves))


def _collected(series, origin):
    return np.nan_to_num(series.between(origin - WINDOW + 1, origin).values).any()
