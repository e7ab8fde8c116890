"""What keeps records apart whatever their weight."""

from collections.abc import Callable, Collection, Iterable
from enum import StrEnum
from functools import cache
from itertools import product, starmap
from typing import TypeVar

from imena.link.compare import forename_fit
from imena.link.evidence import read_evidence
from imena.link.forms import Facts, Form, Span
from imena.link.levels import FAR_YEARS, NEAR_YEARS, YOUNGEST_PUBLISHED
from imena.names.forename_keys import Forename

T = TypeVar("T")


class Reason(StrEnum):
    """Why two records were left apart."""

    WEAK = "the evidence is not strong enough"
    RIVALS = "a record fits two different persons"
    INITIALS = "initials alone are not enough"
    SURNAME_ALONE = "a surname alone is not enough"
    UNDIFFERENTIATED = "a heading stands for several persons"
    JUDGED = "a librarian judged them different"
    DATES = "the dates differ"
    FORENAMES = "the forenames differ"
    PATRONYMICS = "the patronymics or middle names differ"
    SURNAMES = "the surnames differ"
    NUMERATION = "the numerations differ"
    SEX = "the sexes differ"
    IDENTIFIERS = "the identifiers differ"
    RELATED = "one names the other as a related identity"
    WORKS = "one published before the other could have"


_BOTH_DATES = ("both_same", "both_close")
_SHARED = ("shared", "shared_verified")
_SHARED_WORKS = ("isbn", "title", "coauthor")
_UNLIKE_SURNAMES = ("feminine", "neighbour", "vague", "near")
_LOOSE_FORENAMES = ("near", "unsure")
_SHORT_FORENAMES = ("none", "one_sided", "initials", "initial", "translated_initial")
_ALIKE = ("same", "reordered", "shifted", "equivalent", "by_ear", "near", "among_others", "unsure")
_OTHER_FORENAMES = ("stray_initial", "other_initial", "different")


@cache
def contradiction_in(letters: str) -> Reason | None:
    """What in a link's own evidence says that the two are different persons."""
    found = read_evidence(letters)
    vouched = found.identifiers in _SHARED
    checks = (
        (Reason.DATES, found.dates == "impossible" or (found.dates == "different" and not vouched)),
        (Reason.NUMERATION, found.numeration == "different"),
        (Reason.SEX, found.sex == "different"),
        (Reason.WORKS, found.works == "before_birth" and not vouched),
        (Reason.FORENAMES, found.given in _OTHER_FORENAMES and not (vouched and found.dates in _BOTH_DATES)),
        (Reason.PATRONYMICS, found.middle == "other_patronymic"),
        (Reason.PATRONYMICS, found.middle in _OTHER_FORENAMES and not is_corroborated(letters)),
        (Reason.IDENTIFIERS, found.identifiers == "different_verified"),
        (
            Reason.IDENTIFIERS,
            found.identifiers == "different" and found.dates not in (*_BOTH_DATES, "one_same"),
        ),
    )
    return next((reason for reason, holds in checks if holds), None)


@cache
def caution_in(letters: str) -> Reason | None:
    """Why a link may not join records unaided, though nothing contradicts it."""
    found = read_evidence(letters)
    vouched = found.identifiers in _SHARED
    dated = found.dates in (*_BOTH_DATES, "one_same")
    supported = vouched or dated or found.works in _SHARED_WORKS
    if found.caution == "undifferentiated":
        return Reason.UNDIFFERENTIATED
    if found.caution == "from_works" and found.given in _SHORT_FORENAMES and not supported:
        return Reason.INITIALS
    # Works do not settle these: a book names its author's relatives too.
    is_bare = found.given == "one_sided" or (found.given == "none" and found.works in _SHARED_WORKS)
    if is_bare and not (vouched or dated):
        return Reason.SURNAME_ALONE
    if found.surname in ("different", "incomparable") and not vouched:
        return Reason.SURNAMES
    if (found.kinds == "parts" or found.surname in _UNLIKE_SURNAMES) and not (vouched or dated):
        return Reason.SURNAMES
    if (
        found.surname != "same"
        and found.given in _LOOSE_FORENAMES
        and found.middle != "same"
        and not supported
    ):
        return Reason.WEAK  # two loose likenesses make no sure one
    return None


@cache
def is_corroborated(letters: str) -> bool:
    """Both dates or an identifier agree, which outweighs a stray middle name."""
    found = read_evidence(letters)
    return found.dates in _BOTH_DATES or found.identifiers in _SHARED


def are_related(some: list[list[Form]], others: list[list[Form]]) -> bool:
    """Whether a 500 of some records is the heading of the others. A father of the same name says nothing."""
    related = {words for forms in some for words in forms[0].facts.related}
    return bool(related) and any(
        forms[0].words in related - {own[0].words for own in some} for forms in others
    )


class Profile:
    """The distinct things that some records say of their person.

    Two profiles contradict each other on a point when both speak to it and none of their statements agree,
    so one faulty record among many does not bar the door.
    """

    __slots__ = ("dated", "given", "identified", "later", "middle", "numerations", "published", "sexes")

    def __init__(self, records: Iterable[list[Form]]) -> None:
        self.dated: list[Facts] = []
        self.identified: list[Facts] = []
        self.published: list[int] = []
        self.sexes: set[str] = set()
        self.given = _Forenames()
        self.middle = _Forenames()
        self.later: set[str] = set()
        self.numerations: set[str] = set()
        for forms in records:
            self.add(forms)

    def add(self, forms: list[Form]) -> None:
        facts = forms[0].facts
        if facts.window and facts not in self.dated:
            self.dated.append(facts)
        if facts.identifiers:
            self.identified.append(facts)
        if facts.first_published is not None:
            self.published.append(facts.first_published)
        if facts.sex:
            self.sexes.add(facts.sex)
        for form in forms:
            self.later.update(form.later)
            if form.numeration:
                self.numerations.add(form.numeration)
            if form.tongue[:2] in ("ba", "ca"):  # other scripts' keys say too little
                self.given.add(form.given)
                self.middle.add(form.middle)

    def is_remote(self, other: "Profile") -> bool:
        """Their lives lie too far apart for a slip of the pen, so that no librarian need be asked."""
        return _none_agree(_by_birth(self.dated), _by_birth(other.dated), _dates_may_agree)

    def contradiction(self, other: "Profile", link: str | None, *, is_strong: bool = False) -> Reason | None:
        """`link` is the evidence of the strongest link between the two."""
        corroborated = link is not None and is_strong and is_corroborated(link)
        if (
            self.dated
            and other.dated
            and _none_agree(_by_birth(self.dated), _by_birth(other.dated), _dates_agree)
        ):
            return Reason.DATES
        if _disjoint(self.numerations, other.numerations):
            return Reason.NUMERATION
        if _disjoint(self.sexes, other.sexes):
            return Reason.SEX
        if self._published_before(other) or other._published_before(self):
            return Reason.WORKS
        if (
            self.identified
            and other.identified
            and _identifiers_differ(self.identified, other.identified, only_verified=corroborated)
        ):
            return Reason.IDENTIFIERS
        if corroborated:
            return None
        found = read_evidence(link) if link else None
        if not (found and found.given in _ALIKE) and self.given.differ(other.given):
            return Reason.FORENAMES
        if (found and found.middle in _ALIKE) or not self.later.isdisjoint(other.later):
            return None
        return Reason.PATRONYMICS if self.middle.differ(other.middle) else None

    def _published_before(self, other: "Profile") -> bool:
        if not (self.published and other.dated):
            return False
        born = min(facts.window[0] - facts.slack for facts in other.dated if facts.window)
        return min(self.published) < born + YOUNGEST_PUBLISHED


class _Forenames:
    """An initial counts only where no record spells the name out."""

    __slots__ = ("full", "initials")

    def __init__(self) -> None:
        self.full: set[Forename] = set()
        self.initials: set[Forename] = set()

    def add(self, name: Forename | None) -> None:
        if name:
            (self.full if name.sounds else self.initials).add(name)

    def differ(self, other: "_Forenames") -> bool:
        return _none_agree(self.full or self.initials, other.full or other.initials, forename_fit)


def _disjoint(some: set[str], others: set[str]) -> bool:
    return bool(some and others) and some.isdisjoint(others)


def _none_agree(some: Collection[T], others: Collection[T], agree: Callable[[T, T], object]) -> bool:
    return bool(some and others) and not any(starmap(agree, product(some, others)))


def _by_birth(dated: list[Facts]) -> list[Facts]:
    """A stated birth outweighs one guessed from a death or from years of activity."""
    return [facts for facts in dated if facts.born] or dated


def _dates_may_agree(a: Facts, b: Facts) -> bool:
    years = FAR_YEARS + max(a.slack, b.slack)
    return (
        _within(a.window, b.window, years)
        or bool(a.died and b.died and _within(a.died, b.died, years))
        or _dates_agree(a, b)
    )


def _dates_agree(a: Facts, b: Facts) -> bool:
    if _within(a.window, b.window, NEAR_YEARS + max(a.slack, b.slack)) and _within(
        a.died, b.died, NEAR_YEARS + max(a.died_slack, b.died_slack)
    ):
        return True
    if a.died and b.died:
        return a.died == b.died or (bool(a.born) and a.born == b.born and _within(a.died, b.died, FAR_YEARS))
    return bool(a.died or b.died) and (a.died or a.born) == (b.died or b.born)  # a death written as a birth


def _within(a: Span | None, b: Span | None, years: int) -> bool:
    return not (a and b) or (a[0] <= b[1] + years and b[0] <= a[1] + years)


def _identifiers_differ(some: list[Facts], others: list[Facts], *, only_verified: bool) -> bool:
    numbers = [
        {number for facts in side for number in (facts.verified if only_verified else facts.identifiers)}
        for side in (some, others)
    ]
    if not _disjoint(*numbers):
        return False
    schemes = [{number.partition(":")[0] for number in side} for side in numbers]
    return not schemes[0].isdisjoint(schemes[1])
