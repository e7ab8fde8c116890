"""The coded dates of a merged record."""

from collections import Counter
from collections.abc import Sequence

from imena.marc.record import Field
from imena.merge.member import Member
from imena.merge.policies import Offer
from imena.names.model import Years


def coded_dates(members: Sequence[Member]) -> Offer | None:
    """A 104 from the years that most records give. Its $a is the first date, so it needs a birth."""
    born = _most_stated([member.person.lifespan.born for member in members])
    if born is None:
        return None
    died = _most_stated([member.person.lifespan.died for member in members])
    subfields = [("a", _coded(born)), *([("b", _coded(died))] if died else [])]
    origins = tuple(member.origin for member in members if member.person.lifespan.born == born)
    return Offer(Field("104", "  ", subfields), origins)


def agrees(field: Field, members: Sequence[Member]) -> bool:
    """Whether an outside field's birth or death is one that the cluster's records allow."""
    if field.tag != "640" or field.indicators[0] not in "12" or not field.first("f")[1:5].isdigit():
        return True
    coded = field.first("f")
    year = int(coded[1:5]) * (-1 if coded[0] == "-" else 1)
    spans = [member.person.lifespan for member in members]
    stated = [span.born if field.indicators[0] == "1" else span.died for span in spans]
    return all(years.earliest <= year <= years.latest for years in stated if years and not years.doubtful)


def _most_stated(stated: list[Years | None]) -> Years | None:
    exact = [years for years in stated if years and years.earliest == years.latest]
    if len(exact) < 2:
        return exact[0] if exact else None
    return Counter(exact).most_common(1)[0][0]


def _coded(years: Years) -> str:
    era = "-" if years.earliest < 0 else " "
    return f"{era}{abs(years.earliest):04d}    {'?' if years.doubtful else ' '}"
