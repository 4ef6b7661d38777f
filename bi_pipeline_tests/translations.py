"""`make translations`: extract the messages with Babel, and merge them into the gettext catalogues."""

import re
from io import BytesIO
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import write_po

import bi_pipeline
from bi_pipeline.payroll.audit.trail import parse_trail
from bi_pipeline.translation import CATALOGUES, read_catalogue

PACKAGE = Path(bi_pipeline.__file__).parent
KEYWORDS = {"_": None, "N_": None, "gettext": None, "ngettext": (1, 2), "pgettext": ((1, "c"), 2)}


def extract_trail(file, keywords, comment_tags, options):
    """A Babel extractor for a trail: its title, and the text of each `gettext('…')`."""
    trail = parse_trail("", file.read().decode())
    for message in (trail.title, *trail.messages):
        yield 1, "gettext", message, []


EXTRACTORS = [
    ("**.py", "python"),
    ("reports/templates/*.html", "jinja2.ext:babel_extract"),
    ("reports/scripts/*.js", "javascript"),
    ("payroll/trails/*.sql", extract_trail),
]
OPTIONS = {"**.html": {"silent": "false"}, "**.js": {"parse_template_string": True, "jsx": False}}


def extract_messages():
    template = Catalog()
    for file, _, message, _, context in extract_from_dir(PACKAGE, EXTRACTORS, OPTIONS, KEYWORDS):
        template.add(message, locations=[(file, None)], context=context)
    return template


def updated_catalogue(language, template):
    """New messages come in empty or fuzzy, and those no longer used become obsolete."""
    catalogue = read_catalogue(language)
    catalogue.update(template, update_creation_date=False)
    return catalogue


def po_file(catalogue):
    for message in [*catalogue, *catalogue.obsolete.values()]:
        message.flags.discard("python-format")  # Babel takes the "% i" of "95% interval" for a placeholder.
    file = BytesIO()
    write_po(file, catalogue, width=110, sort_output=True, include_lineno=False)
    return file.getvalue().rstrip() + b"\n"


def problems(catalogue):
    """One line for each entry that is obsolete, fuzzy, untranslated or wrong in its placeholders."""
    found = [f"obsolete: {message.id}" for message in catalogue.obsolete.values()]
    for message in filter(lambda message: message.id, catalogue):
        sources, translations = _forms(message.id), _forms(message.string or "")
        if message.fuzzy:
            found.append(f"fuzzy: {message.id}")
        elif len(translations) != len(sources) or not all(translations):
            found.append(f"missing: {message.id}")
        elif list(map(_placeholders, sources)) != list(map(_placeholders, translations)):
            found.append(f"placeholders differ: {message.id}")
    return found


def _forms(text):
    return [text] if isinstance(text, str) else list(text)


def _placeholders(text):
    """A stray brace counts as one, since it would fail when the message is formatted."""
    return sorted(re.findall(r"\{[^{}]*\}|[{}]", text))


def main():
    template = extract_messages()
    for language, path in CATALOGUES.items():
        catalogue = updated_catalogue(language, template)
        path.write_bytes(po_file(catalogue))
        for problem in problems(catalogue):
            print(f"{path.name}: {problem}")


if __name__ == "__main__":
    main()
