import io
import shutil
import zipfile

import pyarrow.parquet as pq
import pytest

from bi_pipeline.home import Home
from bi_pipeline_tests.payroll.audit.homes import home_with
from bi_pipeline_tests.support import add, invoke, query, run

# Synthetic people: id, CPF, name and gross pay.
ANA = ("7700123", "529.982.247-25", "Anaíde Quixabeira", 50_000)
BENTO = ("7700456", "111.444.777-35", "Bento Zabumba", 60_000)
CLEO = ("7700789", "390.533.447-05", "Cleonice Xexéu", 5_000)

TRAIL_THAT_NAMES = """\
-- title: Round pay
-- legal basis: Synthetic rule 12
-- severity: low
-- needs: gross
SELECT payslip_id, 1 AS amount_at_stake, p.name || ' (' || p.person_id || ') earns a round sum.' AS reason
FROM audited JOIN payslips p USING (payslip_id) WHERE p.gross = 50000
"""


def add_payroll(home, month, people, *, agency="North", name="payroll.csv", restitution=0):
    lines = ["month,person_id,cpf,name,agency,category,rubric,kind,amount"]
    for id, cpf, person, gross in people:
        start = f"{month},{id},{cpf},{person},{agency},Analysts"
        lines += [f"{start},basic_pay,income,{gross}.00", f"{start},restitution,deduction,{restitution}.00"]
    path = home.root.parent / name
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")
    add(home, "payroll", path)


def finding_of(home, person, month):
    [(finding_id,)] = query(
        home,
        f"""SELECT finding_id FROM findings JOIN payslips USING (month, payslip_id)
        WHERE person_id = '{person[0]}' AND month = '{month}' AND trail = 'above_ceiling'""",
    )
    return finding_id


def traces(home, person):
    """A person's name and ids, and every id that the home derived from those."""
    id, cpf, name, _ = person
    derived = query(
        home,
        f"""SELECT unnest([p.person_key, link_key, finding_id, case_id])
        FROM payslips p LEFT JOIN findings USING (month, payslip_id) WHERE person_id = '{id}'""",
    )
    return {
        id,
        cpf,
        cpf.replace(".", "").replace("-", ""),
        *name.split(),
        *(each for (each,) in derived if each),
    }


def files_holding(home, words):
    """Every file of the home with one of the words, in its bytes or in what they decompress to."""
    return {
        str(path.relative_to(home.root))
        for path in home.root.rglob("*")
        if path.is_file() and any(word.encode() in content for content in _contents(path) for word in words)
    }


def _contents(path):
    yield (content := path.read_bytes())
    if content.startswith(b"PAR1"):
        yield repr(pq.ParquetFile(path).read(use_threads=False).to_pylist()).encode()
    elif content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            yield from map(book.read, book.namelist())


@pytest.fixture(scope="package")
def _audited(tmp_path_factory):
    """Cleonice is paid in March alone, whose file was corrected. April deducts 200 from each payslip.

    Dagster runs March, so that there is a history to search.
    """
    home = home_with(tmp_path_factory.mktemp("audited") / "home", "above_ceiling")
    home.trails.mkdir()
    (home.trails / "round_pay.sql").write_text(TRAIL_THAT_NAMES, encoding="utf-8")
    add_payroll(home, "2025-03", [ANA, BENTO, (*CLEO[:3], 4_000)])
    add_payroll(home, "2025-03", [ANA, BENTO, CLEO])
    assert invoke(home, "run").exit_code == 0
    add_payroll(home, "2025-04", [ANA, BENTO], restitution=200)
    run(home, "payroll", "2025-04", workers=1)
    return home


@pytest.fixture
def audited(_audited, tmp_path):
    return Home.open(shutil.copytree(_audited.root, tmp_path / "home"))
