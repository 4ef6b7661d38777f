"""The sentence that explains each revenue flag."""

from collections.abc import Hashable, Mapping
from typing import Any

from bi_pipeline.language import Language, money, number, percent
from bi_pipeline.translation import N_, Translator

SMALLEST_CHANCE = 1e-4

_OUTSIDE_INTERVAL = {
    "below": N_(
        "Collected {actual}, {gap} below the forecast of {forecast} and outside its 95% interval "
        "({lower} to {upper}). The chance of a miss this large is {chance}."
    ),
    "above": N_(
        "Collected {actual}, {gap} above the forecast of {forecast} and outside its 95% interval "
        "({lower} to {upper}). The chance of a miss this large is {chance}."
    ),
}

_OTHER_FLAGS = {
    "sustained_shortfall": N_(
        "Below the forecast in each of the last {months} months: {actual} against {forecast}, {gap} short. "
        "The chance of a miss this large is {chance}."
    ),
    "partial_month": N_(
        "Collected {actual}, only {share} of the forecast of {forecast}. "
        "Check that the month is complete in the file."
    ),
    "wide_interval": N_(
        "This month is hard to forecast: its 95% interval ({lower} to {upper}) is {width} times as wide as "
        "usual."
    ),
}


def reason(flag: Mapping[Hashable, Any], causes: Mapping[str, float], language: Language) -> str:
    """`flag` is a row of `flags.find_flags`, and `causes` what `flags.find_causes` gives for it."""
    _ = Translator(language)
    chance = percent(max(flag["tail_probability"], SMALLEST_CHANCE), language, 2)
    if flag["tail_probability"] < SMALLEST_CHANCE:
        chance = _("under {chance}", chance=chance)
    kind = flag["flag"]
    message = _OUTSIDE_INTERVAL[flag["direction"]] if kind == "outside_interval" else _OTHER_FLAGS[kind]
    sentence = _(
        message,
        **{name: money(flag[name], language) for name in ("actual", "forecast", "lower", "upper")},
        gap=money(abs(flag["gap"]), language),
        months=flag["months"],
        share=percent(flag["actual"] / flag["forecast"], language, 0) if flag["forecast"] else "",
        width=number(flag["relative_width"], language, 1),
        chance=chance,
    )
    parts = "; ".join(f"“{name}” ({money(gap, language)})" for name, gap in causes.items())
    return sentence + " " + _("The parts that moved it most: {parts}.", parts=parts) if causes else sentence
