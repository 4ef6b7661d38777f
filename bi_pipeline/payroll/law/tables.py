"""Dated legal values, and the lookup of the one in force for an agency in a month."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Literal, TypeAlias

from bi_pipeline.month import Month

AMOUNTS = {
    "ceiling": "The constitutional ceiling on monthly pay, in R$.",
    "minimum_wage": "The monthly minimum wage, in R$.",
    "meal_allowance": "The monthly meal allowance, in R$.",
    "general_scheme_ceiling": "The most that the general pension scheme (RGPS) insures, in R$.",
    "irrf_per_dependant": "What each dependant takes off taxable income, in R$.",
    "irrf_exempt_from_65": "The part of a pension that is free of tax from the age of 65, in R$.",
    "irrf_simplified_discount": "What may be taken off taxable income in place of all deductions, in R$.",
    "irrf_relief": "The relief on income tax before its taper, in R$.",
    "irrf_relief_taper": "The share of taxable income by which that relief shrinks, in %.",
    "loan_margin": "The share of pay that loans and other optional consignments may take, in %.",
    "compulsory_age": "The age of compulsory retirement.",
    "max_weekly_hours": "The weekly hours above which two posts are taken to be incompatible.",
}

TAXES = {
    "pss": "The brackets of the pension contribution.",
    "irrf": "The brackets of income tax.",
}

PARAMETERS = AMOUNTS | TAXES


@dataclass(frozen=True)
class Brackets:
    """A progressive tax: each rate, in %, applies to the part of the base above its threshold."""

    rates: tuple[tuple[Decimal, Decimal], ...]

    def __str__(self) -> str:
        return "; ".join(f"{rate}% above {threshold}" for threshold, rate in self.rates)

    def increments(self) -> list[tuple[float, float]]:
        """Pairs (threshold, step) such that the tax is the sum of step × max(0, base − threshold)."""
        previous_rates = [Decimal(0), *(rate for _, rate in self.rates)]
        return [
            (float(threshold), float((rate - previous) / 100))
            for (threshold, rate), previous in zip(self.rates, previous_rates, strict=False)
        ]

    def due(self, base: float) -> float:
        return sum(step * max(0.0, base - threshold) for threshold, step in self.increments())


Value: TypeAlias = Decimal | Brackets
TimelineEntry: TypeAlias = Value | Literal["unknown", "general"]
"""`general` defers to the general timeline; `unknown` says that there is no value."""
Level: TypeAlias = Literal["agency", "source", "general"]


@dataclass(frozen=True)
class Timeline:
    """One parameter's entries, for everyone or for the agencies or sources that match a pattern."""

    parameter: str
    level: Level
    pattern: str
    entries: Mapping[Month, TimelineEntry]
    unconfirmed: frozenset[Month] = frozenset()
    presumed: frozenset[Month] = frozenset()
    """The entries that are built in and general: federal values, which need not be a given agency's."""

    def valid_from(self, month: Month) -> Month | None:
        """The first month of the entry that is in force in `month`."""
        return max((start for start in self.entries if start <= month), default=None)

    def entry_for(self, month: Month) -> TimelineEntry | None:
        return self.entries[start] if (start := self.valid_from(month)) else None

    def matches(self, name: str) -> bool:
        name = name.strip().casefold()
        return name == self.pattern or fnmatchcase(name, self.pattern)


@dataclass(frozen=True)
class Law:
    timelines: tuple[Timeline, ...]
    """In order of precedence: an agency's, then a source's, then the general one."""

    def value(self, parameter: str, month: Month, agency: str = "", source: str = "") -> Value | None:
        """The value in force in the month; None if no table has one, or if its entry is "unknown"."""
        names = {"agency": agency, "source": source, "general": ""}
        general_only = False
        for timeline in self.timelines:
            if timeline.parameter != parameter or (general_only and timeline.level != "general"):
                continue
            entry = timeline.entry_for(month) if timeline.matches(names[timeline.level]) else None
            if entry == "general":
                general_only = True
            elif entry is not None:
                return None if isinstance(entry, str) else entry
        return None

    def is_presumed(self, parameter: str, month: Month, agency: str = "", source: str = "") -> bool:
        """Whether the built-in general value applies only because no table names this agency or source."""
        names = {"agency": agency, "source": source, "general": ""}
        return all(
            timeline.valid_from(month) in {None, *timeline.presumed}
            for timeline in self.timelines
            if timeline.parameter == parameter and timeline.matches(names[timeline.level])
        )

    def in_force(self, parameters: Collection[str], month: Month) -> list[tuple[object, ...]]:
        """Every timeline's entry for these parameters in the month, as text for a fingerprint."""
        return [
            (each.parameter, each.level, each.pattern, str(each.entries[start]), start in each.presumed)
            for each in self.timelines
            if each.parameter in parameters and (start := each.valid_from(month))
        ]
