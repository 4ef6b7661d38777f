import gzip
import io
import json
from decimal import Decimal

import pyarrow as pa
import pytest
from pyarrow import parquet

from bi_pipeline.errors import InputError
from bi_pipeline.intake.preview import previews
from bi_pipeline.intake.stacked_header import find_stacked_header
from bi_pipeline.intake.text import text_blocks


def rows(members):
    return [row.cells for row in next(previews(members[0])).rows]


def test_parquet_keeps_ids_as_text_and_numbers_exact(unpack):
    stream = io.BytesIO()
    table = pa.table({"id": ["007"], "a": [Decimal("1.500")], "b": [float("nan")], "c": [0.1 + 0.2]})
    parquet.write_table(table, stream)
    assert rows(unpack(stream.getvalue(), "a.parquet"))[1] == ("007", "1.500e0", "", "0.3e0")
    with pytest.raises(InputError, match="cut off or damaged"):
        rows(unpack(stream.getvalue()[:-20], "a.parquet"))


def test_json_records_are_a_table(unpack):
    document = {"page": 1, "result": {"records": [{"nome": "A", "valor": {"bruto": 1.5}}]}}
    assert rows(unpack(json.dumps(document), "a.json")) == [("nome", "valor bruto"), ("A", "1.5e0")]


def test_a_saved_page_gives_its_headings_as_titles_and_names_without_footnotes(unpack):
    page = (
        "<html><h1>Maio de 2020</h1><table><tr><th rowspan=2>Nome<th colspan=2>Rendimentos"
        "<tr><th>Salário<sup>1</sup><th>Férias *2<tr><td>A<td>1,00<td>2,00</table><p>Fonte: RH</p>"
    )
    header = find_stacked_header(next(previews(unpack(page, "a.html")[0])))
    assert (header.titles, header.names) == (["Maio de 2020"], ("Nome", "Salário", "Férias"))
    assert header.headings == ((), ("Rendimentos",), ("Rendimentos",))


@pytest.mark.parametrize("top", [b"", b"a;b\n1;2\n"])
def test_a_file_of_blank_lines_is_refused_before_it_is_unpacked(unpack, top):
    # The damaged end would give another error, if it were reached.
    (member,) = unpack(gzip.compress(top + b"\n" * 2**22)[:-8], "a.csv.gz")
    with pytest.raises(InputError, match="empty lines"):
        list(text_blocks(member, 2**20))
