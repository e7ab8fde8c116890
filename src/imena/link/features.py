"""Turn a person record into the forms that are matched."""

from collections.abc import Iterator

from msgspec.structs import replace

from imena.link import parsing
from imena.link.forms import NO_FACTS, Facts, Form, Kind, Span, Surname
from imena.marc.person import Person, Works
from imena.names.forename_keys import Forename, forename
from imena.names.keys import word_keys
from imena.names.model import Lifespan, Name, Years
from imena.names.scripts import CYRILLIC, LATIN

__all__ = ["FEATURES_VERSION", "MOST_FORMS", "Form", "forms_of", "name_forms"]

FEATURES_VERSION = 5  # a new number has every stored record prepared again
MOST_FORMS = 64  # national files give a famous person hundreds of variants

_LONGEST_LIFE = 110
_YOUNGEST_AUTHOR = 5
_NO_WORKS = Works()
_NAMELESS = Surname("", (), (), (), "")
_ORDER: dict[Kind, int] = {"stated": 0, "variant": 1, "swapped": 2, "part": 3}


def name_forms(person: Person) -> list[Form]:
    """At least one form. The first carries the record's facts."""
    forms = [
        form
        for place, name in enumerate(person.names)
        if name.role != "related"
        for form in forms_of(name, place)
    ]
    sex = person.sex or _sex_by_patronymic(forms)
    if len(forms) > 1:
        forms = _fullest(forms)[:MOST_FORMS]
    forms = forms or [Form(_NAMELESS)]
    if (facts := _facts(person, sex)) != NO_FACTS:
        forms[0] = replace(forms[0], facts=facts)
    return forms


def forms_of(name: Name, place: int = 0) -> Iterator[Form]:
    """The name as it stands, and the other ways in which a catalogue may have divided it."""
    entry, rest = parsing.split_name(name)
    forenames = parsing.forenames(rest)
    surname = parsing.surname(entry, forenames.particles)
    if surname is None:
        return
    entry_words = parsing.core_words(entry)
    numbered = name.numeration or name.additions or not name.entry.isalpha()
    numeration = parsing.numeration_of(name) if numbered else ""
    if len(entry_words) == 1 and (not forenames.given or (numeration.isdigit() and not name.forenames)):
        surname = _lone_name(surname, forename(entry_words[0]))
    script = name.script or LATIN
    form = Form(
        surname,
        forenames.given,
        forenames.middle,
        forenames.later,
        _sorted_sounds(entry_words + forenames.words) if forenames.given and forenames.given.sounds else "",
        f"{script}-{name.language}" if script == CYRILLIC else script,
        "stated" if name.role in ("heading", "parallel") else "variant",
        numeration or forenames.numeration,
        parsing.epithets_of(name) if name.additions and not forenames.given else (),
        place,
    )
    yield form
    if form.kind == "stated" and forenames.given:
        yield from _redivided(form, entry_words, forenames.words)


def _redivided(form: Form, entry: parsing.Words, forenames: parsing.Words) -> Iterator[Form]:
    divisions: list[tuple[Kind, str, parsing.Words]] = []
    if len(entry) > 1:
        divisions += [("part", word, forenames) for word in entry]
    last = forename(forenames[-1], first=len(forenames) == 1)
    if last.sounds and not last.roots and not last.patronymic:
        if len(forenames) > 1:  # Fontanills, Rubén González
            divisions.append(("part", forenames[-1], forenames[:-1]))
        elif len(entry) == 1 and forename(entry[0]).roots:  # Тарас, Шевченко
            divisions.append(("swapped", forenames[0], entry))
    for kind, word, others in divisions:
        if len(word) > 2 and (surname := parsing.surname(word)):
            rest = parsing.forenames(" ".join(others))
            yield replace(
                form,
                surname=surname,
                given=rest.given,
                middle=rest.middle,
                later=rest.later,
                words="",
                kind=kind,
            )


def _lone_name(surname: Surname, as_forename: Forename) -> Surname:
    """Kings and saints go by a forename, which is translated: Микола I, Nicholas I."""
    if not as_forename.roots:
        return surname
    return replace(surname, sounds=tuple(dict.fromkeys(surname.sounds + as_forename.roots)), common=True)


def _sorted_sounds(words: parsing.Words) -> str:
    return " ".join(sorted([word_keys(word).sounds[0] for word in words]))


def _fullest(forms: list[Form]) -> list[Form]:
    """Without the forms that another spells out: "Smith, J." would fit a James that "Smith, John" does not."""
    by_surname: dict[tuple[str, str], list[Form]] = {}
    for form in sorted(forms, key=lambda form: (-_fullness(form), _ORDER[form.kind])):
        kept = by_surname.setdefault((form.surname.sounds[0], form.tongue), [])
        fuller = [place for place, other in enumerate(kept) if _spells_out(other, form)]
        if not fuller:
            kept.append(form)
        for place in fuller:
            if form.kind == "stated":
                kept[place] = replace(kept[place], kind="stated")
    fullest = [form for kept in by_surname.values() for form in kept]
    return sorted(fullest, key=lambda form: (_ORDER[form.kind], form.name))


def _fullness(form: Form) -> int:
    return sum(2 if word.sounds else 1 for word in (form.given, form.middle) if word) + len(form.later)


def _spells_out(full: Form, short: Form) -> bool:
    return (
        (full.kind != "part" or short.kind == "part")
        and (short.given is not None or full.given is None or short.kind != "stated")
        and short.numeration in ("", full.numeration)
        and _expands(full.given, short.given)
        and _expands(full.middle, short.middle)
    )


def _expands(full: Forename | None, short: Forename | None) -> bool:
    if short is None or full is None:
        return short is None
    return full.sounds == short.sounds if short.sounds else full.spelling[0] == short.spelling[0]


def _sex_by_patronymic(forms: list[Form]) -> str:
    for form in forms:
        if form.middle and form.middle.patronymic and form.middle.roots:
            return form.middle.sex
    return ""


def _facts(person: Person, sex: str) -> Facts:
    life, works = person.lifespan, person.works or _NO_WORKS
    return Facts(
        _span(life.born),
        _span(life.died),
        _window(life),
        _slack(life.born or life.died),
        _slack(life.died),
        sex,
        tuple([f"{number.scheme}:{number.value}" for number in person.identifiers]),
        tuple([f"{number.scheme}:{number.value}" for number in person.identifiers if number.verified]),
        works.isbns,
        works.titles,
        works.coauthors,
        works.first_published,
        tuple(
            [
                form.words
                for name in person.names
                if name.role == "related"
                for form in forms_of(name)
                if form.words
            ]
        ),
        person.from_works,
        person.undifferentiated,
    )


def _span(years: Years | None) -> Span | None:
    return (years.earliest, years.latest) if years else None


def _window(life: Lifespan) -> Span | None:
    if life.born:
        return _span(life.born)
    if known := life.died or life.active:
        return known.earliest - _LONGEST_LIFE, known.latest - _YOUNGEST_AUTHOR
    return None


def _slack(years: Years | None) -> int:
    if years is None or (years.latest >= 1780 and not years.doubtful):
        return 0
    return 5 if years.doubtful or years.latest < 1600 else 1
