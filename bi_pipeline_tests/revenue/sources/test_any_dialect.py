"""Series in any shape and dialect read back equal; a damaged file is an error and never a crash."""

import contextlib
import csv
import gzip
import io
import json
import re
from decimal import Decimal
from itertools import accumulate, groupby
from random import Random

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bi_pipeline.errors import InputError
from bi_pipeline.month import Month
from bi_pipeline_tests.intake.writers import xls, xlsx, zipped

with_fixtures = settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])

PORTUGUESE = [
    "janeiro",
    "fevereiro",
    "março",
    "abril",
    "maio",
    "junho",
    "julho",
    "agosto",
    "setembro",
    "outubro",
    "novembro",
    "dezembro",
]
MONTH_STYLES = [
    str,
    lambda month: f"{month.month}/{month.year}",
    lambda month: f"{month.year}{month.month:02d}",
    lambda month: f"{month.last_day:%d/%m/%Y}",
    lambda month: f"{month.first_day:%b-%y}",
    lambda month: f"{PORTUGUESE[month.month - 1]} de {month.year}",
    lambda month: f"{PORTUGUESE[month.month - 1][:3].upper()}/{month.year}",
]
BRAZILIAN = str.maketrans(",.", ".,")
NUMBER_STYLES = [
    str,
    "{:,}".format,
    lambda value: str(value).replace(".", ","),
    lambda value: f"R$ {value:,}".translate(BRAZILIAN),
    lambda value: (f"({-value:,})" if value < 0 else f"{value:,}").translate(BRAZILIAN),
]
NAMES = ["Concessões", "IPI - Fumo", 'Taxa "de uso"', "Foro; laudêmio", "Multas, juros", "(-) Deduções"]


def long(series, months, spell):
    return [["Receita", "Mês", "Valor"]] + [
        [name, spell(month), values[at]] for name, values in series.items() for at, month in enumerate(months)
    ]


def wide(series, months, spell):
    return [["Competência", *series], *zip(map(spell, months), *series.values(), strict=True)]


def across(series, months, spell):
    return [["Discriminação", *map(spell, months)], *([name, *values] for name, values in series.items())]


def grid(series, months, spell):
    years = sorted({month.year for month in months})
    cells = {name: dict(zip(months, values, strict=True)) for name, values in series.items()}
    return [["Tributo", "Ano", *PORTUGUESE]] + [
        [name, str(year), *(cells[name].get(Month(year, number), "") for number in range(1, 13))]
        for name in series
        for year in years
    ]


@st.composite
def files(draw):
    first = Month(draw(st.integers(1995, 2030)), draw(st.integers(1, 12)))
    months = first.through(first + draw(st.integers(2, 15)))
    amounts = st.integers(-(10**6), 10**12).map(lambda cents: Decimal(cents).scaleb(-2))
    columns = st.lists(amounts, min_size=len(months), max_size=len(months))
    series = draw(st.dictionaries(st.sampled_from(NAMES), columns, min_size=1, max_size=3))
    style = draw(st.sampled_from(NUMBER_STYLES))
    texts = {name: list(map(style, values)) for name, values in series.items()}
    rows = draw(st.sampled_from([long, wide, across, grid]))(
        texts, months, draw(st.sampled_from(MONTH_STYLES))
    )
    above = draw(st.sampled_from([[], [["Arrecadação, valores correntes"], []], [["Órgão:", "SPU"]]]))
    below = draw(
        st.sampled_from([[], [[], ["Fonte: elaboração própria."]], [["Total"] + [""] * (len(rows[0]) - 1)]])
    )
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw(st.sampled_from(";,\t|")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(above + rows + below)
    content = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    pack = draw(
        st.sampled_from(
            [
                bytes,
                bytes,
                gzip.compress,
                lambda data: zipped({"a.csv": data}),
                lambda _: xlsx({"a": above + rows + below}),
            ]
        )
    )
    expected = {
        name: dict(zip(map(str, months), map(float, values), strict=True)) for name, values in series.items()
    }
    return pack(content), expected


@settings(with_fixtures, max_examples=25)
@given(files())
def test_any_table_in_any_dialect_reads_back_equal(read, case):
    content, expected = case
    assert read(content) == expected


def budget(rows):
    return [f"{int(float(row['value'])) // 1000 * 1000 + 1000}" for row in rows]


def running_total(rows):
    years = groupby(rows, lambda row: (row["name"], row["month"].year))
    return [str(total) for _, year in years for total in accumulate(Decimal(row["value"]) for row in year)]


def share(rows):
    total = sum(float(row["value"]) for row in rows)
    return [f"{100 * float(row['value']) / total:.2f}" for row in rows]


def code(rows):
    return [str(4314902 + NAMES.index(row["name"])) for row in rows]


def export_date(rows):
    return ["20201130"] * len(rows)


# The last name of each says nothing, so only the values can give the column away.
EXTRA_COLUMNS = {
    budget: ["Previsão atualizada", "vl_orcado", "Meta", "ValorPrevisto"],
    running_total: ["Acumulado no ano", "Arrecadado até o mês", "YTD", "Coluna 1"],
    share: ["% do total", "Participação", "perc_realizado", "Coluna 1"],
    code: ["cod_ibge", "Conta código", "id", "Coluna 1"],
    export_date: ["dt_carga", "Coluna 1"],
}


@st.composite
def tables_with_another_column(draw):
    first = Month(draw(st.integers(1995, 2020)), draw(st.integers(1, 12)))
    random = Random(draw(st.integers(0, 1000)))
    names = draw(st.lists(st.sampled_from(NAMES[:2]), min_size=1, unique=True))
    rows = [
        {"name": name, "month": month, "value": f"{random.uniform(2e4, 9e4):.2f}"}
        for name in names
        for month in first.through(first + draw(st.integers(5, 14)))
    ]
    make = draw(st.sampled_from(list(EXTRA_COLUMNS)))
    extra = [draw(st.sampled_from(EXTRA_COLUMNS[make])), *make(rows)]
    table = [
        ["Mês", "Receita", draw(st.sampled_from(["Valor", "Arrecadado"]))],
        *([str(row["month"]), row["name"], row["value"]] for row in rows),
    ]
    at = draw(st.integers(1, 3))
    text = "".join(
        ";".join([*row[:at], cell, *row[at:]]) + "\n" for row, cell in zip(table, extra, strict=True)
    )
    return text, {(row["name"], str(row["month"])): float(row["value"]) for row in rows}


@settings(with_fixtures, max_examples=15)
@given(tables_with_another_column())
def test_a_budget_running_total_share_code_or_date_column_leaves_the_revenue_unchanged(read, case):
    text, expected = case
    # A code stays in a series' name, as in `4314902 / IPTU`.
    found = {
        (re.sub(r"\d{7} / | / \d{7}", "", name), month): value
        for name, values in read(text).items()
        for month, value in values.items()
    }
    assert found == expected


ROWS = [["series", "month", "value"], *(["Concessões", f"2021-{n:02d}", f"{n}234.56"] for n in range(1, 13))]
PLAIN = "".join(",".join(row) + "\n" for row in ROWS).encode()
WHOLE = [
    PLAIN,
    PLAIN.decode().encode("utf-16"),
    gzip.compress(PLAIN, mtime=0),
    zipped({"a.csv": PLAIN}),
    xlsx({"a": ROWS}),
    xls({"a": ROWS}),
    json.dumps([dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]).encode(),
]
VALUES_FILE = {month: float(value) for _, month, value in ROWS[1:]}


@settings(with_fixtures, max_examples=25)
@given(st.sampled_from(WHOLE), st.integers(250, 999))
def test_a_file_that_is_cut_off_after_its_first_rows_never_gives_a_wrong_value(read, content, thousandths):
    with contextlib.suppress(InputError):
        assert (
            read(content[: len(content) * thousandths // 1000])["Concessões"].items() <= VALUES_FILE.items()
        )


@settings(with_fixtures, max_examples=25)
@given(st.sampled_from(WHOLE), st.integers(0, 999), st.binary(min_size=1, max_size=8))
def test_damage_gives_values_or_a_message_that_names_the_file(read, content, thousandths, noise):
    at = len(content) * thousandths // 1000
    try:
        output = bool(read(content[:at] + noise + content[at + len(noise) :]))
    except InputError as error:
        output = "receita.csv" in str(error)
    assert output
