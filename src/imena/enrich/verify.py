"""Verify one record against the stored replies, and add what they offer. Pure: no store, no network."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from imena.enrich.codes import codes_of
from imena.enrich.facts import conflicts, facts_of, outside_fields
from imena.enrich.fit import Fit, swap
from imena.enrich.forms import OutsideName, describe, outside_names
from imena.enrich.identify import Findings, current_number, identify, stated
from imena.enrich.model import Dossier, Question
from imena.marc.person import UNKNOWN_LIFESPAN, Identifier, Person
from imena.marc.received import Fault
from imena.marc.record import Record
from imena.names.display import display
from imena.names.model import Name
from imena.names.scripts import LATIN

_MOST_OUTSIDE_NAMES = 12
# Wikidata's facts are the fullest, and the only ones that say how precise they are.
_TRUST = ("wikidata", "viaf", "isni")
_TAGS = {"heading": "200", "variant": "400", "parallel": "700"}


def apply(person: Person, dossier: Dossier, unimarc: Record) -> tuple[Person, list[Fault]]:
    findings = identify(person, dossier)
    faults: list[Fault] = []
    identifiers, cancelled = _identifiers(person, dossier, findings, faults)
    person = replace(person, identifiers=identifiers, cancelled=cancelled)
    fits = sorted(findings.fits.values(), key=lambda fit: (_TRUST.index(fit.profile.service), fit.profile.id))
    if not fits:
        return person, faults

    names = _unswapped(person.names, fits, faults)
    fitting = sorted({place for fit in fits for place in fit.places})
    guides = [names[place] for place in fitting if names[place].role != "variant"]
    outside = [
        other
        for fit in fits
        for other in outside_names(fit.profile, codes_of(fit.profile.countries, dossier), guides)
    ]
    names = [_in_its_language(name, outside, faults) for name in names]
    facts = facts_of(person, [fit.profile for fit in fits], dossier)
    faults += conflicts(person, unimarc, facts.profiles, dossier)
    headings = [other.name for other in outside if not other.form.variant]
    enriched = replace(
        person,
        names=names + _evidence(names, outside),
        lifespan=facts.lifespan if person.lifespan == UNKNOWN_LIFESPAN else person.lifespan,
        confirmed=tuple(p for p in fitting if any(_spelt_alike(names[p], other) for other in headings)),
        outside_fields=tuple(outside_fields(facts, outside, dossier)),
    )
    return enriched, faults


def _identifiers(
    person: Person, dossier: Dossier, findings: Findings, faults: list[Fault]
) -> tuple[tuple[Identifier, ...], tuple[Identifier, ...]]:
    vouched = findings.vouched()
    kept: dict[Question, bool] = {}
    cancelled = list(person.cancelled)
    for question in stated(person, dossier.decisions):
        place, written = "010$a" if question.kind == "isni" else "035$a", " ".join(question)
        if dossier.decisions.get(question) is False:
            faults.append(Fault("identifier-misfit", place, written, "refused by a librarian"))
            continue
        if question in findings.misfits:
            faults.append(Fault("identifier-misfit", place, written, describe(findings.misfits[question])))
            continue
        current = current_number(question, dossier)
        if current and current != question:
            faults.append(Fault("identifier-retired", place, written, current.value))
            cancelled.append(Identifier(*question))
        elif not current:
            faults.append(Fault("identifier-unknown", place, written))
        kept[current or question] = current in vouched
    for question in _learnt(findings, dossier, {question.kind for question, ok in kept.items() if ok}):
        kept[question] = True
    identifiers = tuple(Identifier(*question, verified) for question, verified in kept.items())
    return identifiers, tuple(dict.fromkeys(cancelled))


def _learnt(findings: Findings, dossier: Dossier, settled: set[str]) -> Iterator[Question]:
    """One identifier for each scheme that lacks a verified one, where a service names only one."""
    profiles = sorted((fit.profile for fit in findings.fits.values()), key=lambda p: _TRUST.index(p.service))
    offers = [[profile.question for profile in profiles]]
    offers += [[Question(i.scheme, i.value) for i in profile.identifiers] for profile in profiles]
    for offer in offers:
        sound = {
            current
            for question in offer
            if dossier.decisions.get(question) is not False
            if (current := current_number(question, dossier))
        }
        for question in sorted(sound):
            if question.kind not in settled and sum(other.kind == question.kind for other in sound) == 1:
                settled.add(question.kind)
                yield question


def _unswapped(names: Sequence[Name], fits: Sequence[Fit], faults: list[Fault]) -> list[Name]:
    """A name is turned round only when no service has it as written."""
    mended = list(names)
    for place, name in enumerate(names):
        opinions = [place in fit.swapped for fit in fits if place in fit.places]
        if opinions and all(opinions):
            mended[place] = swap(name)
            faults.append(Fault("outside-swapped", _TAGS[name.role], display(name), display(mended[place])))
    return mended


def _in_its_language(name: Name, outside: Sequence[OutsideName], faults: list[Fault]) -> Name:
    """Чайковский Петр coded as Ukrainian is the Russian label, and the Ukrainian one is spelt otherwise."""
    if name.role not in ("heading", "parallel"):
        return name
    labelled = [other for other in outside if other.name.language]
    alike = [other for other in labelled if _spelt_alike(name, other.name)]
    languages = list(dict.fromkeys(other.name.language for other in alike if not other.form.variant))
    if not languages or any(other.name.language == name.language for other in alike):
        return name
    if not name.language:
        return replace(name, language=languages[0]) if len(languages) == 1 else name
    # Libraries that write in Latin letters borrow each other's forms, so a form proves no language there.
    if name.script == LATIN or not any(other.name.language == name.language for other in labelled):
        return name
    written = f"{name.language}: {display(name, dates=False)}"
    faults.append(Fault("outside-language", f"{_TAGS[name.role]}$8", written, languages[0]))
    return replace(name, language=languages[0])


def _spelt_alike(one: Name, other: Name) -> bool:
    """Letter for letter, as far as both go: one may have initials, or lack the patronymic."""
    if _words(one.entry) != _words(other.entry) or bool(one.forenames) != bool(other.forenames):
        return False
    pairs = zip(_words(one.forenames), _words(other.forenames), strict=False)
    return all(a == b or (a[0] == b[0] and min(len(a), len(b)) == 1) for a, b in pairs)


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", unicodedata.normalize("NFC", text).casefold().replace("ё", "е"))


def _evidence(own: Sequence[Name], outside: Sequence[OutsideName]) -> list[Name]:
    """The outside names that add something. A one-word alias is a nickname, and would fit too many."""
    seen = {(name.entry, name.forenames) for name in own}
    added = []
    for name, form in sorted(outside, key=lambda other: (other.form.variant, not other.name.language)):
        if (name.entry, name.forenames) not in seen and (name.forenames or not form.variant):
            seen.add((name.entry, name.forenames))
            added.append(name)
    return added[:_MOST_OUTSIDE_NAMES]
