import csv
import io
from unittest import mock

import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bi_pipeline.errors import InputError
from bi_pipeline.intake import text


def rows(cells):
    return cells.db.execute(f"FROM {cells.view} ORDER BY line").fetchall()


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    names=st.lists(
        st.text('abçã ;,|\t"\n', max_size=8).map(lambda middle: f"a{middle}o"), min_size=1, max_size=20
    ),
    delimiter=st.sampled_from(";,\t|"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    block=st.sampled_from([64, 2**20]),
)
def test_any_text_in_any_dialect_reads_back_equal(load, names, delimiter, ending, quoting, encoding, block):
    table = [(f"{number:03d}", name, "1,5") for number, name in enumerate(names)]
    written = io.StringIO()
    csv.writer(written, delimiter=delimiter, lineterminator="\n", quoting=quoting).writerows(
        [("id", "nome", "pay"), *table]
    )
    with mock.patch.object(text, "BLOCK_BYTES", block):
        cells = load(written.getvalue().replace("\n", ending).encode(encoding))
    assert [row[1:] for row in rows(cells)] == table


def test_every_line_is_loaded_skipped_for_a_reason_or_rejected(load):
    cells = load(
        'Folha\n\nid;nome;pay\n1;"a\nb";2\n2;c\nid;nome;pay\n3;d;4;5\n4;e;6\nTotal;;8\n;;\nFonte: SIAPE\n'
    )
    assert rows(cells) == [(4, "1", "a\nb", "2"), (9, "4", "e", "6")]
    assert [line for line, _ in cells.line_counts.rejected] == [6, 8]
    assert cells.line_counts.skip_reasons == (
        "blank: 2, continuation of a quoted cell: 1, header: 2, note: 1, title: 1, total: 1"
    )


@pytest.mark.parametrize(
    "row",
    [
        "***.123.456-**;;;;;5",
        "(-) Abate;;;;;5",
        "7;Total Silva;x;;;5",
        "Somar;;;;;5",
        "Maria de tal da silva;a;;;;",
    ],
)
def test_data_that_resembles_a_note_or_a_total_is_loaded(load, row):
    assert load(f"id;a;b;c;d;pay\n{row}\n").line_counts.loaded == 1


@pytest.mark.parametrize(
    "content",
    [
        "id;nome\n1;Conceição\n2;Araújo\n".encode("cp850"),
        "id;nome\n1;Conceição\n2;Araújo\n".encode("mac_roman"),
        "id;nome\n1;Conceição\n".encode() + "2;Araújo\n".encode("cp1252"),
        b"id;nome\n1;Concei\xe7\xc3\xa3o\n2;Ara\xc3\xbajo\n",
        "id;nome\n1;Conceic\u0327a\u0303o\0\n2; \xa0Araújo \n\x1a".encode(),
        'id; nome\n="1"; "Conceição"\n2; "Araújo"'.encode(),
    ],
    ids=["cp850", "mac", "joined", "stray byte", "decomposed and padded", "guarded and spaced"],
)
def test_text_comes_out_as_it_was_meant(load, content):
    assert [row[1:] for row in rows(load(content))] == [("1", "Conceição"), ("2", "Araújo")]


@pytest.mark.parametrize("stump", ["9;a", "9;a;12", "9;a;1234,", "9;a;1234,5", "9"])
def test_a_last_row_that_is_cut_off_is_rejected(load, stump):
    ((line, reason),) = load("id;nome;pay\n" + "1;a;1234,50\n" * 2 + stump).line_counts.rejected
    assert (line, "cut off" in reason) == (4, True)


def test_a_short_last_number_among_whole_ones_gets_a_warning(load):
    assert "not cut off" in load("id;pay\n" + "1;123456\n" * 6 + "2;12").notes[0]


def test_a_last_row_needs_no_line_end(load):
    assert load("id;nome;pay\n" + "1;a;1234,50\n" * 6 + "2;b;0,10").line_counts.loaded == 7


@pytest.mark.parametrize(
    ("content", "limits", "message"),
    [
        ('id;a;b\n1;"x;2\n2;y;3\n', {}, "line 2: a quotation mark"),
        ('id;a;b\n1;"x;2\n2;y";3\n', {}, "line 2: a quotation mark"),
        ("id;a\n1;2\n" + "\0" * 4096, {}, "unfinished download"),
        (bytes(range(1, 32)) * 9, {}, "not text"),
        ("id;a\n1;" + "x" * 2000 + "\n", {"max_line_bytes": 1000}, r"line 2.*intake\.max_line_bytes"),
        ("id;a;b\n", {"max_columns": 2}, r"intake\.max_columns"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_damage_and_excess_are_refused_with_the_cause(load, content, limits, message):
    with pytest.raises(InputError, match=message):
        load(content, limits=limits)


def test_a_stray_cell_far_from_the_table_does_not_exhaust_memory(load):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "pay"])
        sheet.write(9000, 9000, "x")
    with pytest.raises(InputError, match="stray cell"):
        load(content.getvalue())


def test_rejected_rows_are_counted_under_their_first_reason(load):
    cells = load("id;pay\n1;5\n2;6\n3;7\n").reject_rows({"first": "c0 = '1'", "odd": "c1 <> '6'"})
    assert rows(cells) == [(3, "2", "6")]
    assert cells.line_counts.rejected == ((2, "first"), (4, "odd"))
    assert cells.line_counts.balanced
