"""Dated legal values, and the lookup of the one in force for an agency in a month."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Literal, TypeAlias

from bi_pipeline.month import Month
from bi_pipeline.settings.audit import Body

AMOUNTS = {
    "ceiling": "The constitutional ceiling on monthly pay, in R$.",
    "minimum_wage": "The monthly minimum wage, in R$.",
    "meal_allowance": "The monthly meal allowance, in R$.",
    "general_scheme_ceiling": "The most that the general pension scheme (RGPS) insures, in R$.",
    "benefit_index": "The rise that January brings to the general scheme's benefits, in %.",
    "irrf_per_dependant": "What each dependant takes off taxable income, in R$.",
    "irrf_exempt_from_65": "The part of a pension that is free of tax from the age of 65, in R$.",
    "irrf_simplified_discount": "What may be taken off taxable income in place of all deductions, in R$.",
    "irrf_relief": "The relief on income tax before its taper, in R$.",
    "irrf_relief_taper": "The share of taxable income by which that relief shrinks, in %.",
    "loan_margin": "The share of pay that loans and other optional consignments may take, in %.",
    "compulsory_age": "The age of compulsory retirement.",
    "max_weekly_hours": "The weekly hours above which two posts are taken to be incompatible.",
    "pension_age": "The age at which a child's pension ends.",
    "member_seniority_cap": "The most that a judge's or prosecutor's PVTAC may be, in % of the subsídio.",
    "member_indemnity_cap": "The most that their indemnities may be, in % of the subsídio.",
}

TAXES = {
    "pss": "The brackets of the pension contribution.",
    "inss": "The brackets of the contribution to the general scheme, up to its ceiling.",
    "irrf": "The brackets of income tax.",
}

PARAMETERS = AMOUNTS | TAXES


@dataclass(frozen=True)
class Brackets:
    """A progressive tax: each rate, in %, applies to the part of the base above its threshold."""

    rates: tuple[tuple[Decimal, Decimal], ...]
    whole_base: bool = False
    """The rate of the highest threshold passed applies to the whole base instead."""

    def __str__(self) -> str:
        rates = "; ".join(f"{rate}% above {threshold}" for threshold, rate in self.rates)
        return f"on the whole base: {rates}" if self.whole_base else rates

    def increments(self) -> list[tuple[float, float]]:
        """Pairs (threshold, step) such that the tax is the sum of step × max(0, base − threshold)."""
        previous_rates = [Decimal(0), *(rate for _, rate in self.rates)]
        return [
            (float(threshold), float((rate - previous) / 100))
            for (threshold, rate), previous in zip(self.rates, previous_rates, strict=False)
        ]

    def due(self, base: float) -> float:
        passed = [(threshold, step) for threshold, step in self.increments() if base > threshold]
        return sum(step * (base if self.whole_base else base - threshold) for threshold, step in passed)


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
    until: Month | None = None
    """The last month that its entries are known to cover. One added after that covers its own year."""
    post: str = ""
    """If not empty, it holds only for the posts, categories or bonds that match this pattern."""

    def valid_from(self, month: Month) -> Month | None:
        """The first month of the entry that is in force in `month`."""
        return max((start for start in self.entries if start <= month), default=None)

    def entry_for(self, month: Month) -> TimelineEntry | None:
        if self.has_expired(month):
            return "unknown"
        return self.entries[start] if (start := self.valid_from(month)) else None

    def has_expired(self, month: Month) -> bool:
        start = self.valid_from(month)
        if not (start and self.until and month > self.until):
            return False
        return start <= self.until or start.year < month.year

    def matches(self, name: str) -> bool:
        name = name.strip().casefold()
        return name == self.pattern or fnmatchcase(name, self.pattern)


@dataclass(frozen=True)
class Law:
    timelines: tuple[Timeline, ...]
    """In order of precedence: an agency's, then a source's, then the general one."""

    body: Body | None = None

    def value(self, parameter: str, month: Month, agency: str = "", source: str = "") -> Value | None:
        """The value in force in the month; None if no table has one, or if it is unknown or has expired."""
        timeline = self._deciding(parameter, month, agency, source)
        entry = timeline.entry_for(month) if timeline else None
        return None if isinstance(entry, str) else entry

    def has_expired(self, parameter: str, month: Month, agency: str = "", source: str = "") -> bool:
        timeline = self._deciding(parameter, month, agency, source)
        return timeline is not None and timeline.has_expired(month)

    def by_post(
        self, parameter: str, month: Month, agency: str = "", source: str = ""
    ) -> tuple[tuple[str, Value | None], ...]:
        """The patterns of the posts that have a value of their own, each with it. The first match counts."""
        timelines = [each for each in self._matching(parameter, agency, source) if each.post]
        if not timelines:
            return ()
        general = Law(tuple(each for each in self.timelines if each.level == "general"))
        values = {"unknown": None, "general": general.value(parameter, month)}
        return tuple(
            (each.post, values[entry] if isinstance(entry, str) else entry)
            for each in timelines
            if (entry := each.entry_for(month)) is not None
        )

    def is_presumed(self, parameter: str, month: Month, agency: str = "", source: str = "") -> bool:
        """Whether the built-in general value applies only because no table names this agency or source."""
        return all(
            each.post or each.valid_from(month) in {None, *each.presumed}
            for each in self._matching(parameter, agency, source)
        )

    def in_force(self, parameters: Collection[str], month: Month) -> list[tuple[object, ...]]:
        """Every timeline's entry for these parameters in the month, as text for a fingerprint."""
        return [
            (
                (each.parameter, each.level, each.pattern, each.post),
                "expired" if each.has_expired(month) else str(each.entries[start]),
                start in each.presumed,
            )
            # An override moves its timeline among those of other parameters, where order means nothing.
            for each in sorted(self.timelines, key=lambda timeline: timeline.parameter)
            if each.parameter in parameters and (start := each.valid_from(month))
        ]

    def _matching(self, parameter: str, agency: str, source: str) -> list[Timeline]:
        names = {"agency": agency, "source": source, "general": ""}
        return [t for t in self.timelines if t.parameter == parameter and t.matches(names[t.level])]

    def _deciding(self, parameter: str, month: Month, agency: str, source: str) -> Timeline | None:
        """The timeline whose entry counts for a post that has none of its own."""
        general_only = False
        for timeline in self._matching(parameter, agency, source):
            if timeline.post or (general_only and timeline.level != "general"):
                continue
            entry = timeline.entry_for(month)
            if entry == "general":
                general_only = True
            elif entry is not None:
                return timeline
        return None
