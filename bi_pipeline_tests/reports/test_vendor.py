import hashlib

from bi_pipeline.reports.page import FOLDER, render

D3 = FOLDER / "vendor" / "d3"


def test_d3_is_the_release_that_its_note_names():
    script, note = (D3 / "d3.min.js").read_bytes(), (D3 / "README.md").read_text(encoding="utf-8")
    assert hashlib.sha256(script).hexdigest() in note
    version = script.split()[2].decode().removeprefix("v")
    assert f"| Version | {version} |" in note


def test_a_page_that_embeds_d3_carries_its_licence():
    page = render("forecast.html", "en", scripts=("forecast.js",))
    assert (D3 / "LICENSE").read_text(encoding="utf-8") in page
