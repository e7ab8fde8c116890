"""Work out which outside identities are a record's person: by its identifiers, or else by its name."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from imena.enrich.fit import Fit, compare
from imena.enrich.model import NAME, Answer, Dossier, Profile, Question
from imena.marc.person import Person
from imena.names.clean import is_initial
from imena.settings.enrich import SERVICES

_UNSEARCHABLE = str.maketrans(dict.fromkeys('"\\*?^,()[]', " "))


@dataclass
class Findings:
    fits: dict[Question, Fit] = field(default_factory=dict)  # the person's identities, by their own ids
    misfits: dict[Question, Profile] = field(default_factory=dict)  # identifiers that are someone else's
    candidates: list[tuple[Profile, str]] = field(default_factory=list)  # for a librarian, with the reason
    searched: bool = False  # no identifier of the record's own leads to a service, so its name must

    def vouched(self) -> set[Question]:
        return {question for fit in self.fits.values() for question in fit.profile.all_identifiers()}


def stated(person: Person, decisions: dict[Question, bool]) -> list[Question]:
    """The record's identifiers, and those that a librarian has accepted for it."""
    own = [Question(identifier.scheme, identifier.value) for identifier in person.identifiers]
    return own + [question for question, accepted in decisions.items() if accepted and question not in own]


def current_number(question: Question, dossier: Dossier) -> Question | None:
    """The number by which its own service now goes; None when that has looked and does not know it."""
    answer = dossier.answers.get(question, {}).get(question.kind)
    if answer is None:
        return question
    return next((profile.question for profile in answer.profiles if profile.assigned), None)


def searches(person: Person) -> list[Question]:
    """The heading, and a form in another script. Only the first forename, as services often have no more."""
    if person.undifferentiated:
        return []
    by_script: dict[str, Question] = {}
    for name in person.names:
        if name.role not in ("heading", "parallel", "variant") or not name.script or name.script in by_script:
            continue
        entry = " ".join(name.entry.translate(_UNSEARCHABLE).split())
        forename = next(iter(name.forenames.translate(_UNSEARCHABLE).split()), "")
        if forename and not is_initial(forename):
            by_script[name.script] = Question(NAME, f"{entry}, {forename}")
        elif name.direct_order or person.lifespan.born or person.lifespan.died:
            by_script[name.script] = Question(NAME, entry)
    return list(by_script.values())[:2]


def profiles_in(answer: Answer, dossier: Dossier) -> Iterator[Profile]:
    yield from answer.profiles
    for item in answer.items:
        if read := dossier.answers.get(Question("wikidata", item), {}).get("wikidata"):
            yield from read.profiles


def identify(person: Person, dossier: Dossier) -> Findings:
    return _Inquiry(person, dossier).run()


class _Inquiry:
    def __init__(self, person: Person, dossier: Dossier) -> None:
        self.person = person
        self.dossier = dossier
        self.findings = Findings()
        self._compared: dict[Question, Fit] = {}
        self._followed: set[Question] = set()

    def run(self) -> Findings:
        findings = self.findings
        own = stated(self.person, self.dossier.decisions)
        for question in own:
            self._follow(question)
            self._follow(current_number(question, self.dossier) or question)
        # Wikidata may know the person under a name that ISNI lacks, and vouch for the same ISNI.
        vouched = findings.vouched()
        findings.misfits = {
            question: profile
            for question, profile in findings.misfits.items()
            if question not in vouched and current_number(question, self.dossier) not in vouched
        }
        leads = [q for q in own if q.kind in (*SERVICES, "lc") and not self._is_dead_end(q)]
        findings.searched = not leads and not findings.fits
        if findings.searched:
            for service in SERVICES:
                self._search(service)
        if findings.fits:
            findings.candidates.clear()
        return findings

    def _is_dead_end(self, question: Question) -> bool:
        return question in self.findings.misfits or self.dossier.decisions.get(question) is False

    def _fit(self, profile: Profile) -> Fit:
        if profile.question not in self._compared:
            fit = compare(self.person, profile, self.dossier)
            decisions = self.dossier.decisions
            numbers = [Question(profile.service, value) for value in (profile.id, *profile.retired)]
            said = next((decisions[number] for number in numbers if number in decisions), None)
            if said is not None:
                fit = fit._replace(verdict="fits" if said else "misfit")
            self._compared[profile.question] = fit
        return self._compared[profile.question]

    def _follow(self, question: Question) -> None:
        if question in self._followed or self.dossier.decisions.get(question) is False:
            return
        self._followed.add(question)
        answers = self.dossier.answers.get(question, {})
        fits = [self._fit(p) for s in SERVICES if s in answers for p in profiles_in(answers[s], self.dossier)]
        for fit in fits:
            if fit.verdict == "fits":
                self._accept(fit)
        if misfits := [fit.profile for fit in fits if fit.verdict == "misfit"]:
            self.findings.misfits[question] = misfits[0]

    def _accept(self, fit: Fit) -> None:
        if fit.profile.assigned and fit.profile.question not in self.findings.fits:
            self.findings.fits[fit.profile.question] = fit
            for question in sorted(fit.profile.all_identifiers()):
                self._follow(question)

    def _search(self, service: str) -> None:
        if any(question.kind == service for question in self.findings.fits):
            return
        answers = [a for q in searches(self.person) if (a := self.dossier.answers.get(q, {}).get(service))]
        if any(
            Question("wikidata", i) not in self.dossier.answers for answer in answers for i in answer.items
        ):
            return  # an unread hit may be a second one that fits
        hits = {p.id: p for answer in answers for p in profiles_in(answer, self.dossier) if p.assigned}
        fitting = [
            fit for fit in map(self._fit, hits.values()) if fit.verdict == "fits" and self._sex_fits(fit)
        ]
        for fit in fitting:
            if len(fitting) > 1:
                reason = f"{len(fitting)} candidates fit"
            elif any(answer.more for answer in answers):
                reason = "the name has more hits than were read"
            elif fit.dates.differs:
                reason = "the dates differ"
            elif not fit.dates.same_years and not self._shares_a_work(fit.profile):
                reason = "only the name agrees"
            elif self._contradicts(fit.profile):
                reason = "it is tied to another identifier than the record is"
            else:
                self._accept(fit)
                return
            self.findings.candidates.append((fit.profile, reason))

    def _sex_fits(self, fit: Fit) -> bool:
        return len({self.person.sex, fit.profile.sex} - {""}) < 2

    def _shares_a_work(self, profile: Profile) -> bool:
        works = self.person.works
        return bool(
            works and (set(works.isbns) & set(profile.isbns) or set(works.titles) & set(profile.titles))
        )

    def _contradicts(self, profile: Profile) -> bool:
        """A hit with another GND number than the record's, or one that a librarian refused elsewhere."""
        theirs = profile.all_identifiers()
        own = stated(self.person, self.dossier.decisions) + list(self.findings.fits)
        own = [question for question in own if not self._is_dead_end(question)]
        schemes = {question.kind for question in theirs} - {q.kind for q in own if q in theirs}
        is_refused = any(self.dossier.decisions.get(question) is False for question in theirs)
        return is_refused or any(question.kind in schemes for question in own)
