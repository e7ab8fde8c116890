import re
from pathlib import Path

import imena.web
from imena.link.contradictions import Reason
from imena.link.explain import Ground
from imena.link.levels import COMPARISONS
from imena.web.language import ukrainian
from imena.web.profile import KINDS

WEB = Path(imena.web.__file__).parent


def phrases():
    """Every English phrase that the pages can show."""
    found = [*KINDS.values(), *map(str, Reason), *map(str, Ground)]
    for comparison in COMPARISONS:
        found += [comparison.label, *(level.label for level in comparison.levels)]
    for template in sorted(WEB.glob("templates/*.html")):
        found += re.findall(r'\b_\("([^"]+)"', template.read_text(encoding="utf-8"))
    for module in sorted(WEB.glob("*.py")):
        code = module.read_text(encoding="utf-8")
        found += re.findall(r'(?:HTTPException\(\s*\d+,\s*|message ?= ?|ImenaError\()"([^"]+)"', code)
    return list(dict.fromkeys(found))


def test_every_phrase_has_its_ukrainian():
    assert [phrase for phrase in phrases() if phrase not in ukrainian()] == []


def test_translations_keep_their_blanks():
    for english, translation in ukrainian().items():
        assert set(re.findall(r"{\w+}", english)) == set(re.findall(r"{\w+}", translation))


def test_the_browser_chooses_the_language_until_the_reader_does(reader):
    reader.headers["Accept-Language"] = "de, uk-UA;q=0.8, en;q=0.5"
    assert "Пошук особи" in reader.text("/")
    reader.get("/?lang=en")
    assert reader.page("/browse").get("lang") == "en"
