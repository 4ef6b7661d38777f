import os
import re
import subprocess
import sys

import pytest

from bi_pipeline.home import Home
from bi_pipeline_tests.manual import DOCS, PAGES
from bi_pipeline_tests.support import query

CHECKOUT = DOCS.parent
BLOCK = re.compile(r"(?:`(?P<file>[^`\n]+)`:\n\n)?^```(?P<kind>\w+)\n(?P<text>.*?)^```", re.M | re.S)


@pytest.mark.parametrize("name", PAGES)
def test_a_generated_page_is_current(name):
    assert (DOCS / name).read_text(encoding="utf-8") == PAGES[name](), "run `make docs`"


def anchors(page):
    titles = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_every_link_leads_somewhere():
    broken = []
    for page in [CHECKOUT / "README.md", CHECKOUT / "data" / "README.md", *DOCS.rglob("*.md")]:
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, link))
    assert broken == []


@pytest.fixture
def from_wheel(tmp_path):
    """An environment in which `bi-pipeline` is that of a freshly built wheel."""
    site, python = tmp_path / "site", [sys.executable, "-m"]
    subprocess.run([*python, "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=CHECKOUT, check=True)
    [wheel] = tmp_path.glob("*.whl")
    subprocess.run(
        [*python, "pip", "install", "--no-index", "--no-deps", "--target", site, wheel], check=True
    )
    os.environ.pop("BI_PIPELINE_HOME", None)
    environment = os.environ | {"PYTHONPATH": str(site), "PATH": f"{site / 'bin'}:{os.environ['PATH']}"}
    locate = [sys.executable, "-c", "import bi_pipeline; print(bi_pipeline.__file__)"]
    assert subprocess.check_output(locate, cwd=tmp_path, env=environment, text=True).startswith(str(site))
    return environment


@pytest.mark.system
def test_the_guide_works_from_a_wheel_outside_the_checkout(from_wheel, tmp_path):
    (folder := tmp_path / "work").mkdir()
    for block in BLOCK.finditer((DOCS / "guide.md").read_text(encoding="utf-8")):
        if block["kind"] == "sh":
            shell = ["bash", "-e", "-o", "pipefail", "-c", block["text"]]
            result = subprocess.run(shell, cwd=folder, env=from_wheel, capture_output=True, text=True)
            assert result.returncode == ("# fails" in block["text"]), result.stderr
            assert "Traceback" not in result.stderr
            assert "Warning" not in result.stderr
        else:
            (folder / block["file"]).parent.mkdir(parents=True, exist_ok=True)
            (folder / block["file"]).write_text(block["text"], encoding="utf-8")

    home = Home.open(folder / "data")
    assert query(home, "SELECT trail FROM findings ORDER BY trail") == [
        ("above_ceiling",),
        ("loans_above_margin",),
    ]
    assert ("outside_interval",) in query(home, "SELECT flag FROM revenue_flags WHERE month = '2025-03'")
    assert query(home, "SELECT status FROM cases WHERE trail = 'above_ceiling'") == [("repay",)]
    assert 'lang="pt-BR"' in (home.reports / "2025-03" / "audit.html").read_text(encoding="utf-8")
    assert (folder / "receita.png").read_bytes().startswith(b"\x89PNG")
