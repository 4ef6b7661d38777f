import gzip

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bi_pipeline.errors import InputError
from bi_pipeline.month import Month
from bi_pipeline.payroll.sources import base
from bi_pipeline.payroll.sources.fita import lines as fita_lines
from bi_pipeline.sample.payroll import SyntheticPayroll, write_fita
from bi_pipeline_tests.payroll.sources.files import extract, profile, tolerant, write, write_layout

CPF = "52998224725"
FACTS = "person_id, name, post, status, weekly_hours, birth_date::TEXT, entry_date::TEXT, death_date::TEXT"


def record(fields):
    line = [" "] * 764
    for start, text in fields.items():
        line[start - 1 : start - 1 + len(text)] = text
    return "".join(line)


def person(number, items=(("1", "00001", 500000), ("2", "98002", 55000)), net=None, shift=0, situation="01"):
    key = f"000000001{1000000 + number}0"
    dates = {124: "01022005", 316: "00000000", 626: "15012019"}
    post = {start + shift: text for start, text in {114: "707001A001", **dates}.items()}
    gross, deductions = (sum(cents for of, _, cents in items if of == kind) for kind in "12")
    totals = f"{gross:012d}{deductions:012d}{net or f'{gross - deductions:012d}'}{len(items):03d}"
    lines = [
        record({1: f"{key}1DFJOÃO {number}", 81: CPF, 103: "MARIA MÃE", 154: "15031975", 182: "02"}),
        record({1: f"{key}2DFEST{situation}", 91: "40", **post}),
        *(record({1: f"{key}3DF{kind}{code}0{cents:011d}"}) for kind, code, cents in items),
    ]
    return [*lines, record({1: f"{key}4DF{totals}"})] if items else lines


def fita(*people, agency="26999", month="062019", count=None):
    header = record({1: f"{0:018d}SIAPEFITAESP{agency}", 46: month})
    trailer = record({1: f"{'9' * 18}001{count or len(people):06d}"})
    return [header, *(line for lines in people for line in lines), trailer]


def saved(home, lines):
    return write(home, "fita.txt", *lines, encoding="latin-1")


def expected(*numbers):
    facts = ("707001", "active", 40, "1975-03-15", "2005-02-01", "2019-01-15")
    return [(str(1000000 + number), f"JOÃO {number}", *facts) for number in numbers]


@pytest.mark.parametrize(
    "save",
    [
        lambda lines: "\r\n".join(lines).encode("latin-1"),
        lambda lines: "\r".join(lines).encode("latin-1"),
        lambda lines: "\n".join(map(str.rstrip, lines)).encode("latin-1") + b"\n\n\x1a",
        lambda lines: "".join(lines).encode("latin-1"),
        lambda lines: "\n".join(lines).encode("utf-8"),
        lambda lines: "\n".join(lines).encode("utf-8-sig"),
        lambda lines: "\r\n".join(lines).encode("utf-16"),
        lambda lines: gzip.compress("\n".join(["", *lines]).encode("latin-1")),
    ],
    ids=["crlf", "cr", "trimmed", "no line ends", "utf-8", "marked", "utf-16", "gzip"],
)
def test_a_fita_reads_the_same_however_it_was_saved(home, tmp_path, save):
    (tmp_path / "fita").write_bytes(save(fita(person(1), person(2), person(3, items=()))))
    month = extract(home, tmp_path / "fita")
    assert month.rows(FACTS) == expected(1, 2)
    assert month.totals == (2, "10000.00", "1100.00")
    assert "person without pay: 2" in month.rows("skip_reasons", "payroll_files")[0][0]


def test_the_later_offsets_are_recognised_and_can_be_chosen(home):
    path = saved(home, fita(person(1, shift=6)))
    assert extract(home, path).rows(FACTS) == expected(1)
    assert extract(home, path, layout="fita-espelho-later").rows(FACTS) == expected(1)
    with pytest.raises(InputError, match="layout with other offsets"):
        profile(home, path, layout="fita-espelho")


def test_a_user_can_move_the_offsets(home):
    moved = "post = [117, 6]\nentry_date = [127, 8]\nexit_date = [319, 8]\ndeath_date = [629, 8]"
    write_layout(home, "ours", f'based_on = "fita-espelho"\n[fita.positions]\n{moved}')
    assert extract(home, saved(home, fita(person(1, shift=3)))).rows(FACTS) == expected(1)


@pytest.mark.parametrize("net", ["00000001234N", "00000012345M", "00000001234M"])
def test_a_negative_net_may_end_in_a_letter(home, net):
    items = (("1", "00001", 100000), ("2", "00145", 112345))
    month = extract(home, saved(home, fita(person(1, items, net))))
    assert month.rows("stated_net, net") == [("-123.45", "-123.45")]


def test_a_wrong_net_is_kept_for_the_trails(home):
    month = extract(home, saved(home, fita(person(1, net="000000445001"))))
    assert month.rows("stated_net, net") == [("4450.01", "4450.00")]


def test_the_dates_of_whoever_left_a_pension_are_not_the_pensioners(home):
    month = extract(home, saved(home, fita(person(1, situation="15"))))
    assert month.rows("status, category, death_date") == [("pensioner", "707001 pensioner", None)]


def test_several_agencies_add_up_and_a_cpf_joins_their_people(home):
    month = extract(home, saved(home, fita(person(1)) + fita(person(1), agency="26998")))
    assert month.rows("payslip_id") == [("26998-1000001",), ("26999-1000001",)]
    assert month.rows("count(DISTINCT person_key)") == [(1,)]


def test_neither_a_cpf_nor_a_mothers_name_is_stored(home):
    profiled = profile(home, saved(home, fita(person(1))))
    stored = str(extract(home, profiled).rows("*")) + str(
        [path.read_bytes() for path in profiled.cache_dir.iterdir()]
    )
    assert CPF not in stored
    assert "MARIA" not in stored


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda lines: lines[:-1], "line 11: agency 26999 ends without its trailer"),
        (lambda lines: lines[:6] + lines[11:], "the trailer counts 2 people, but agency 26999 has 1"),
        (lambda lines: lines[:3] + lines[4:], "line 5: the income rubrics do not add up"),
        (lambda lines: lines[:5] + lines[6:], r"line 2: the payslip has no totals record"),
        (lambda lines: [line.replace("00000055000 ", "000000550X0 ") for line in lines], "is not a number"),
        (lambda lines: lines[1:], "neither a fita espelho"),
        (lambda lines: [lines[0].replace("062019", "132019"), *lines[1:]], "the header has no month"),
    ],
)
def test_damage_is_named_without_quoting_the_line(home, damage, message):
    with pytest.raises(InputError, match=message) as caught:
        extract(home, saved(home, damage(fita(person(1), person(2)))))
    assert "JOÃO" not in str(caught.value)


def test_a_tolerated_fault_leaves_out_that_payslip_alone(home):
    lines = fita(person(1), person(2))
    month = extract(tolerant(home), saved(home, lines[:3] + lines[4:]))
    assert month.rows("DISTINCT payslip_id", "payslip_items") == [("26999-1000002",)]
    assert month.rows("line", "rejected_rows") == [(5,)]


def test_a_fita_appended_to_itself_is_refused(home):
    with pytest.raises(InputError, match="twice in 2019-06"):
        profile(home, saved(home, 2 * fita(*map(person, range(20)))))


def test_a_large_fita_is_read_when_its_month_is_run_block_by_block(home, tmp_path, monkeypatch):
    payroll, month = SyntheticPayroll(1100), Month(2025, 6)
    path = write_fita(tmp_path / "fita.txt", payroll.payslips(month))
    whole = extract(home, path)
    monkeypatch.setattr(base, "LARGE_BYTES", 1000)
    monkeypatch.setattr(fita_lines, "BLOCK_BYTES", 2**20 + 1)
    profiled = profile(home, path)
    assert "when its month is run" in profiled.profile.summary
    in_blocks = extract(home, profiled)
    assert in_blocks.rows("*") == whole.rows("*")
    assert in_blocks.rows("*", "payslip_items") == whole.rows("*", "payslip_items")
    cents = sum(int(agency.gross.sum()) for agency in payroll.payslips(month))
    assert whole.rows("count(*), (100 * sum(gross))::BIGINT") == [(1100, cents)]


def test_a_large_fita_must_hold_one_month(home, monkeypatch):
    monkeypatch.setattr(base, "LARGE_BYTES", 1000)
    with pytest.raises(InputError, match="line 9: 2019-07 starts here"):
        extract(home, saved(home, fita(person(1)) + fita(person(1), month="072019")))


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 11), st.integers(0, 60), st.binary(max_size=3), st.integers(0, 900))
def test_damage_anywhere_gives_an_error_or_the_right_money(home, tmp_path, line, column, noise, lost):
    content, at = "\n".join(fita(person(1), person(2))).encode("latin-1"), 765 * line + column
    (tmp_path / "fita").write_bytes(content[:at] + noise + content[at + lost :])
    try:
        totals = extract(home, tmp_path / "fita").totals
    except InputError:
        return
    assert totals == (2, "10000.00", "1100.00")


def with_fields(line, fields):
    for start, text in fields.items():
        line = line[: start - 1] + text + line[start - 1 + len(text) :]
    return line


@pytest.mark.parametrize("shift", [0, 6])
def test_the_payment_indicator_grade_function_and_arrears_move_with_their_neighbours(home, shift):
    def marked(number, fields, **options):
        lines = person(number, shift=shift, **options)
        lines[1] = with_fields(lines[1], {start + shift: text for start, text in fields.items()})
        return lines

    negative = marked(1, {553: "1"}, items=(("1", "00001", 100), ("2", "00145", 300)), net=f"{200:012d}")
    negative[2] = with_fields(negative[2], {130: "201905"})
    functions = {140: "FG 00001", 176: "CD 00004", 195: "31052019"}
    people = (negative, marked(2, {553: "2", **functions})[:-1], marked(3, {553: "5"}), marked(4, {553: "7"}))
    month = extract(home, saved(home, fita(*people)))
    assert month.rows("payment, gross, stated_net, grade, function", rest="ORDER BY line") == [
        ("negative_net", "1.00", "-2.00", "A001", None),
        ("no_totals", "5000.00", None, "A001", "FG-1"),
        ("suspended", "5000.00", "4450.00", "A001", None),
        (None, "5000.00", "4450.00", "A001", None),
    ]
    assert month.rows("DISTINCT earned_month", "payslip_items") == [("2019-05",), (None,)]
    assert 'payment code is unknown: "7" (1)' in month.notes


def test_an_unknown_situation_is_reported_and_not_taken_for_active(home):
    path = saved(home, fita(*(person(n, situation=code) for n, code in enumerate(["23", "34", "93", "98"]))))
    month = extract(home, path)
    assert month.rows("status", rest="ORDER BY line") == [
        ("active",),
        ("retired",),
        ("pensioner",),
        ("unknown",),
    ]
    assert 'situation code is unknown: "98" (1)' in month.notes
    write_layout(home, "ours", 'based_on = "fita-espelho"\n[fita.situations]\n98 = { status = "retired" }')
    assert extract(home, path).rows("status", rest="ORDER BY line")[::3] == [("active",), ("retired",)]


@pytest.mark.parametrize("line_end", ["\r\n", ""])
def test_the_pensioners_tape_gives_each_pension_with_whoever_left_it(home, tmp_path, line_end):
    def line(pensioner, kind, fields):
        return record({1: f"0000000010000007{pensioner:08d}{kind}DF", **fields})[:460]

    def pension(number, cents):
        return [
            line(number, 3, {28: f"PENSIONISTA {number}", 73: "0101195011144477735"}),
            line(number, 4, {44: "08", 119: "131", 125: "0102202031122030", 428: "0102"}),
            line(number, 7, {28: "100596", 38: f"{cents:011d}"}),
            line(number, 8, {28: f"{cents:011d}{0:011d}{cents:011d}"}),
        ]

    lines = [
        record({1: f"{0:025d}F-ESP-PENSAO26999", 53: "062019"})[:460],
        line(0, 1, {28: "FALECIDO", 88: CPF}),
        line(0, 2, {}),
        line(0, 5, {28: "100001", 38: f"{900000:011d}"}),
        line(0, 6, {28: f"{900000:011d}"}),
        *pension(1, 400000),
        *pension(2, 410000),
        record({1: f"{'9' * 25}0000002"})[:460],
    ]
    (tmp_path / "tape").write_bytes(line_end.join(lines).encode("latin-1"))
    write_layout(
        home,
        "ours",
        'based_on = "fita-pensionistas"\n[fita.codes]\nrelationship.08 = "Filha"\nagency.26999 = "UF"',
    )
    month = extract(home, tmp_path / "tape")
    assert month.totals == (2, "8100.00", "0.00")
    dates = "benefit_start::TEXT, benefit_end::TEXT"
    facts = f"agency, status, relationship, pension_kind, pension_share, {dates}, deceased_pay"
    assert month.rows(f"DISTINCT {facts}") == [
        ("UF", "pensioner", "Filha", "13 / 1", 0.5, "2020-02-01", "2030-12-31", "9000.00")
    ]
    staff = extract(home, saved(home, fita(person(1))))
    assert month.rows("DISTINCT deceased_key") == staff.rows("person_key")
    assert "FALECIDO" not in str(month.rows("*"))
