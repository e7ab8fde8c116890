"""A service's forms as cleaned names. Where it gives running text, find the surname."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from imena.enrich.codes import marc_language, table
from imena.enrich.dates import as_years, best_date
from imena.enrich.model import Form, Profile
from imena.link.compare import name_fit
from imena.marc.name_field import read_name
from imena.marc.record import Field
from imena.names.dates import format_dates
from imena.names.entry import heading_for
from imena.names.languages import is_written_in, language_of
from imena.names.model import Lifespan, Name
from imena.names.scripts import script_of

_MOST_FORMS = 60
_MOST_GUIDES = 4
_LONGEST_NAME = 150
_SAME_SURNAME = 0.7


class OutsideName(NamedTuple):
    name: Name
    form: Form


def outside_names(
    profile: Profile, countries: Sequence[str], known: Sequence[Name] = ()
) -> list[OutsideName]:
    """Headings before variants. `known` are the library's names, which show where the surname is."""
    forms = sorted(profile.forms, key=lambda form: form.variant)
    forms = [f for f in forms if script_of(f.entry) and len(f.entry + f.forenames) < _LONGEST_NAME][
        :_MOST_FORMS
    ]
    marked = {form: _marked(form) for form in forms if not form.running}
    guides = list({name.entry: name for name in (*known, *marked.values()) if name.forenames}.values())
    traditions = [table("name-order.tsv").get(country, "-") for country in countries]
    tradition = traditions[0] if len(set(traditions)) == 1 and traditions[0] != "-" else ""
    names = ((marked.get(f) or _split(f, guides[:_MOST_GUIDES], tradition), f) for f in forms)
    return [OutsideName(_labelled(name, form), form) for name, form in names if name.entry]


def describe(profile: Profile) -> str:
    """Who the service says it is, for a librarian to read."""
    form = min(profile.forms, key=lambda form: (form.variant, form.running), default=Form("no personal name"))
    life = Lifespan(as_years(best_date(None, [profile.born])), as_years(best_date(None, [profile.died])))
    return ", ".join(filter(None, (form.entry, form.forenames, format_dates(life))))


def readings(outside: OutsideName) -> Iterator[Name]:
    """The name, and the other ways to read running text: a surname may be of two or three words."""
    name = outside.name
    yield name
    words = outside.form.entry.split()
    if outside.form.running and name.forenames and not name.numeration and words[-1] in name.entry:
        for length in range(1, min(len(words), 4)):
            if (entry := " ".join(words[-length:])) != name.entry:
                yield replace(name, entry=entry, forenames=" ".join(words[:-length]))


@lru_cache(maxsize=1 << 14)
def same_surname(one: str, other: str) -> bool:
    return one == other or name_fit(_alone(one), _alone(other)) >= _SAME_SURNAME


def _alone(word: str) -> Name:
    return Name(word, script=script_of(word))


def _marked(form: Form) -> Name:
    subfields = [("a", form.entry), ("b", form.forenames), ("d", form.numeration)]
    return read_name(Field("700", " 1", [(code, text) for code, text in subfields if text]))


def _split(form: Form, guides: Sequence[Name], tradition: str) -> Name:
    usual = heading_for(form.entry, tradition)
    if form.numeration:
        return Name(form.entry, numeration=form.numeration, direct_order=True)
    words = form.entry.split()
    for guide in guides:
        length = len(guide.entry.split())
        if len(usual.entry.split()) == length and same_surname(usual.entry, guide.entry):
            break
        for entry, forenames in ((words[-length:], words[:-length]), (words[:length], words[length:])):
            if forenames and same_surname(" ".join(entry), guide.entry):
                return _marked(Form(" ".join(entry), " ".join(forenames)))
    return usual


def _labelled(name: Name, form: Form) -> Name:
    text = f"{name.entry} {name.forenames}"
    script = script_of(text)
    agencies = table("agencies.tsv")
    stated = [marc_language(form.language)] if form.language else [agencies.get(a, "") for a in form.agencies]
    fitting = [language for language in stated if is_written_in(language, script)]
    language = fitting[0] if form.language and fitting else language_of(text, script, *fitting)
    return replace(name, role="outside", dates="", script=script, language=language)
