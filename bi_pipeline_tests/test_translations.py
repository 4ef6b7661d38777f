import re
from io import StringIO
from typing import get_args

import pytest
from babel.messages import Catalog
from babel.messages.pofile import read_po

from bi_pipeline.language import Language
from bi_pipeline.payroll.audit.trail import parse_trail
from bi_pipeline.payroll.cases.words import DECISIONS, HEADERS, SHEET
from bi_pipeline.payroll.classes import CLASS_LABELS, CLASSES
from bi_pipeline.translation import Translator
from bi_pipeline_tests.payroll.audit.payrolls import TRAILS, hits
from bi_pipeline_tests.translations import PACKAGE, extract_messages, problems, updated_catalogue

OWN_TRAIL = """-- title: Cases
{}
-- legal basis: Portaria 1
-- severity: low
-- needs: gross
SELECT payslip_id, gross AS amount_at_stake,
    concat_ws(' ', localised('Paid', 'Pago'), month_of(month_start()), gettext('Isn''t listed')) AS reason
FROM audited
"""


@pytest.fixture(scope="module")
def template():
    return extract_messages()


@pytest.mark.parametrize("language", sorted(set(get_args(Language)) - {"en"}))
def test_the_catalogue_translates_every_message_and_no_other(template, language):
    remedy = "Run `make translations`, and mend the entries that it lists."
    assert problems(updated_catalogue(language, template)) == [], remedy


def test_no_call_escapes_the_extractors(template):
    """Before Python 3.12, Babel does not see a call inside an f-string."""
    call = re.compile(r"""\b(?:N?_|n?gettext)\(\s*(?:"([^"…]+)"|'([^'…]+)')\s*[,)]""")
    patterns = ("**/*.py", "reports/templates/*.html", "reports/scripts/*.js", "payroll/trails/*.sql")
    sources = [path for pattern in patterns for path in PACKAGE.glob(pattern)]
    calls = {"".join(found) for path in sources for found in call.findall(path.read_text(encoding="utf-8"))}
    assert len(calls) > 300
    assert [message for message in calls if message not in template] == []


@pytest.mark.parametrize(
    ("entry", "kinds"),
    [
        ('msgid "{n} due"\nmsgstr "{n} a pagar"', []),
        ("", ["missing"]),
        ('msgid "{n} due"\nmsgstr ""', ["missing"]),
        ('#, fuzzy\nmsgid "{n} due"\nmsgstr "{n} a pagar"', ["fuzzy"]),
        ('msgid "{n} due."\nmsgstr "{n} a pagar."', ["fuzzy"]),
        ('msgid "{n} due"\nmsgstr "{m} a pagar"', ["placeholders differ"]),
        ('msgid "{n} due"\nmsgstr "{n} a pagar}"', ["placeholders differ"]),
        ('msgid "{n} due"\nmsgstr "{n} a pagar"\n\nmsgid "Gone"\nmsgstr "Foi"', ["obsolete"]),
        ('msgid "{n} due"\nmsgstr "{n} a pagar"\n\n#~ msgid "Gone"\n#~ msgstr "Foi"', ["obsolete"]),
    ],
)
def test_each_kind_of_gap_is_reported(entry, kinds):
    catalogue, messages = read_po(StringIO(entry), locale="pt_BR"), Catalog()
    messages.add("{n} due")
    catalogue.update(messages)
    assert [problem.partition(":")[0] for problem in problems(catalogue)] == kinds


def test_only_one_takes_the_singular():
    _ = Translator("pt-BR")
    counts = [_.ngettext("{n} finding", "{n} findings", n) for n in (0, 1, 1_200)]
    assert counts == ["0 achados", "1 achado", "1.200 achados"]


def test_braces_in_a_users_text_are_not_placeholders():
    assert Translator("pt-BR")("Model: {model}", model="{n}") == "Modelo: {n}"


def test_every_class_of_rubric_has_a_label():
    assert CLASS_LABELS.keys() == CLASSES.keys()


def test_the_words_of_workbooks_already_sent_out_stay_the_same():
    assert SHEET == {"en": "Findings", "pt-BR": "Achados"}
    released = {
        language: [words[key] for key in ("finding_id", "decision", "amount", "note")]
        for language, words in HEADERS.items()
    }
    assert released["en"] == ["finding_id", "Decision", "Amount to repay", "Note"]
    assert released["pt-BR"] == ["finding_id", "Decisão", "Valor a repor", "Observação"]
    assert [*DECISIONS["en"].values()] == ["confirmed", "dismissed", "to repay", "open"]
    assert [*DECISIONS["pt-BR"].values()] == ["confirmado", "descartado", "a repor", "em aberto"]


def test_a_users_trail_brings_its_own_translations():
    titled = parse_trail("mine", OWN_TRAIL.format("-- title pt-BR: Meus"), "trails/mine.sql")
    untitled = parse_trail("mine", OWN_TRAIL.format("--"), "trails/mine.sql")
    assert [titled.title_in("en"), titled.title_in("pt-BR"), untitled.title_in("pt-BR")] == [
        "Cases",
        "Meus",
        "Cases",
    ]
    reasons = [hits(titled, {"basic_pay": 5}, language=language)[0].reason for language in ("en", "pt-BR")]
    assert reasons == ["Paid March 2025 Isn't listed", "Pago março de 2025 Isn't listed"]


def test_a_users_copy_of_a_built_in_trail_is_still_translated():
    copy = parse_trail("mine", TRAILS["above_ceiling"].text, "trails/mine.sql")
    [hit] = hits(copy, {"basic_pay": 50_000}, language="pt-BR")
    assert hit.reason.startswith("A remuneração sujeita ao teto é de R$ 50.000,00")
