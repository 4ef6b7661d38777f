from decimal import Decimal

import pytest

from bi_pipeline.reports.formatting import Formatter


@pytest.mark.parametrize(
    ("amount", "english", "portuguese"),
    [
        (Decimal("999999.99"), "R$ 999,999.99", "R$ 999.999,99"),
        (1_500_000, "R$ 1.5 million", "R$ 1,5 milhão"),
        (Decimal("412345678.90"), "R$ 412.35 million", "R$ 412,35 milhões"),
        (-84.68e9, "−R$ 84.68 billion", "−R$ 84,68 bilhões"),
        (None, "–", "–"),
    ],
)
def test_large_amounts_are_shortened_as_each_language_writes_them(amount, english, portuguese):
    written = [Formatter(language).short_money(amount).replace("\xa0", " ") for language in ("en", "pt-BR")]
    assert written == [english, portuguese]


def test_a_change_needs_something_to_compare_with():
    fmt = Formatter("en")
    assert [fmt.change(102.4, 100), fmt.change(90, 100), fmt.change(5, 0)] == ["+2.4%", "-10.0%", "–"]
