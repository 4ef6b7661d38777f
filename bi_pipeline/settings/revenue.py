"""The `[revenue]` settings."""

import re
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from bi_pipeline.settings.section import Section

Growth = dict[int, Annotated[float, Field(gt=-100, le=1000)]]
"""Percent, by year."""


class Driver(Section):
    """Something that revenue moves with, such as prices or activity."""

    growth: Growth
    elasticity: dict[str, Annotated[float, Field(ge=-10, le=10)]] = Field(default={})
    """By series, with `*` for any text. The last match counts. With none, it is estimated."""


class DatedPremise(Section):
    series: str
    month: str
    name: str = ""
    scenario: str | None = None
    """The only scenario in which it holds."""

    @field_validator("month", mode="before")
    @classmethod
    def _is_month(cls, month: object) -> object:
        if not re.fullmatch(r"(19|2[0-9])[0-9]{2}-(0[1-9]|1[0-2])", str(month)):
            raise ValueError(f'{month} is not a month. Write it in quotes, as in "2026-03"')
        return month


class LawChange(DatedPremise):
    percent: float = Field(ge=-100)


class OneOff(DatedPremise):
    amount: float | None = None
    """Without it, the month is left out of the history."""


class RevenueSettings(Section):
    """The revenue forecast, its premises and its flags."""

    model: str = "auto"
    """The model whose forecasts are flagged and reported."""

    false_discovery_rate: float = Field(default=0.1, gt=0, lt=1)
    """The share of a month's significant flags that may be expected to be chance."""

    official_estimates: dict[str, dict[int, float]] = Field(default={})
    """Official annual totals, by series and year, as in `official_estimates.icms.2025 = 5.2e9`. They outrank
    the budgets in the revenue files."""

    add_totals: bool = False
    """Whether monthly runs also forecast and flag `Total` and, for series named `A / B`, `A / Total` and
    `Total / B`."""

    totals: dict[str, list[str]] = Field(default={})
    """[Totals of your own](methods/totals.md), with their parts, as in `totals.Taxes = ["IPTU", "ISS*"]`."""

    drivers: dict[str, Driver] = Field(default={})
    """[Drivers](premises.md#drivers) and their growth in percent, as in `drivers.gdp.growth.2026 = 1.8`."""

    law_changes: list[LawChange] = Field(default=[])
    """[Changes in the law](premises.md#changes-in-the-law), each with a `series`, `month` and `percent`."""

    one_offs: list[OneOff] = Field(default=[])
    """[One-off receipts](premises.md#one-offs), past or to come, each a `series`, `month` and `amount`."""

    scenarios: dict[str, dict[str, Growth]] = Field(default={})
    """[Other paths](premises.md#scenarios) of the drivers for `budget` to compare, as in
    `scenarios.recession.gdp.2026 = -2`."""

    @model_validator(mode="after")
    def _scenarios_name_drivers(self) -> Self:
        for scenario, paths in self.scenarios.items():
            if unknown := sorted(paths.keys() - self.drivers.keys()):
                raise ValueError(
                    f'the scenario "{scenario}" changes "{unknown[0]}", which is no driver. '
                    f"Give its own path as drivers.{unknown[0]}.growth"
                )
        return self

    @property
    def scenario_names(self) -> list[str]:
        dated = (premise.scenario for premise in (*self.law_changes, *self.one_offs))
        return list(dict.fromkeys([*self.scenarios, *filter(None, dated)]))
