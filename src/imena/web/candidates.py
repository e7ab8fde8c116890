"""Score the published persons who may be meant by a name in someone's spreadsheet."""

from typing import NamedTuple

from imena.link.compare import name_fit
from imena.link.levels import NEAR_YEARS
from imena.names.dates import parse_dates
from imena.names.entry import heading_for
from imena.names.model import Lifespan, Name
from imena.pipeline import search
from imena.pipeline.query import Clause
from imena.store.connection import Db
from imena.store.feed import Authority
from imena.web.profile import Profile, read_profile

_CONSIDERED = 25
# Bands of name_fit.
_SAME_NAME, _FITTING_NAME = 0.9, 0.7
_DATES_DIFFER = 0.5


class Candidate(NamedTuple):
    person_id: str
    profile: Profile
    fit: float
    same_dates: bool | None  # None when they cannot be compared

    @property
    def score(self) -> float:
        return self.fit * (_DATES_DIFFER if self.same_dates is False else 1)


def candidates(db: Db, text: str, *, dates: str = "", identifier: str = "") -> list[Candidate]:
    """The best first. The text is a name as people write it, perhaps with dates, or an identifier."""
    if numbered := search.find(db, Clause(text, "identifier"), limit=_CONSIDERED).persons:
        return [Candidate(each.person_id, read_profile(each), 1, None) for each in numbered]
    if not any(map(str.isalpha, text)):
        return []
    name = heading_for(text)
    life = parse_dates(dates or name.dates)
    persons: dict[str, Authority] = {}
    for clause in _searches(name, life, identifier):
        found = search.find(db, clause, limit=_CONSIDERED, similar=True)
        persons |= {each.person_id: each for each in found.persons}
    scored = []
    for person_id, authority in persons.items():
        profile = read_profile(authority)
        fit = max(name_fit(name, own) for own in profile.person.names if own.role != "related")
        scored.append(Candidate(person_id, profile, fit, _same_dates(life, profile.person.lifespan)))
    if identifier:
        bearers = {each.person_id for each in search.find(db, Clause(identifier, "identifier")).persons}
        # A number settles which of the namesakes is meant, but a pasted wrong one must not override the name.
        if vouched := [each for each in scored if each.person_id in bearers and each.score >= _FITTING_NAME]:
            return [each._replace(fit=1) for each in vouched]
    return sorted(scored, key=lambda each: (each.score < _FITTING_NAME, not each.same_dates, -each.score))


def is_sure(ranked: list[Candidate]) -> bool:
    """Whether the first may be taken without a look: it fits well, and nobody else could be meant."""
    best, *others = ranked
    rivals = [
        each for each in others if each.score >= _FITTING_NAME and (each.same_dates or not best.same_dates)
    ]
    return best.score >= (_FITTING_NAME if best.same_dates else _SAME_NAME) and not rivals


def _searches(name: Name, life: Lifespan, identifier: str) -> list[Clause]:
    """The narrow ones make sure of the person; the wide one finds those who might be confused with them."""
    short = " ".join([name.entry, name.numeration, *name.forenames.split()[:1]])
    texts = [f"{short} {years.earliest}" for years in (life.born, life.died) if years][:1]
    texts += [f"{name.entry} {name.numeration} {name.forenames}", short]
    clauses = [Clause(text, "name") for text in dict.fromkeys(text.strip() for text in texts)]
    return [Clause(identifier, "identifier"), *clauses] if identifier else clauses


def _same_dates(one: Lifespan, other: Lifespan) -> bool | None:
    agreements = [
        a.earliest <= b.latest + NEAR_YEARS and b.earliest <= a.latest + NEAR_YEARS
        for a, b in ((one.born, other.born), (one.died, other.died))
        if a and b
    ]
    return all(agreements) if agreements else None
