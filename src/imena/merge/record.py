"""Build a person's UNIMARC record from the records of a cluster."""

from collections.abc import Iterator, Sequence
from operator import attrgetter
from pathlib import Path

from imena.marc.conform import conforming
from imena.marc.identifiers import identifier_field, parse_identifier
from imena.marc.name_field import name_field, read_name
from imena.marc.person import Identifier
from imena.marc.record import Field, Record
from imena.merge import policies
from imena.merge.dates import agrees, coded_dates
from imena.merge.headings import Headings, choose_headings
from imena.merge.member import Member
from imena.merge.origins import origin_fields
from imena.merge.policies import Offer
from imena.merge.related import related_names
from imena.names.languages import usual_script
from imena.names.model import Name
from imena.names.scripts import RIGHT_TO_LEFT
from imena.settings.publish import Publish

POLICIES = policies.load(Path(__file__).with_name("data") / "policies.toml")

_LEADER = "00000{}x  a2200000   4500"
_OUTSIDE = "outside"  # the origin of a value from ISNI, Wikidata or VIAF; an 810 names the service
_LOCAL_LINKS = "369"  # subfields that mean something only in the library's own file


def merge_records(
    person_id: str, members: Sequence[Member], entered: str, retired_ids: Sequence[str], settings: Publish
) -> tuple[Record, Name]:
    """The record, without its 005, and its heading. `entered` is the day the person was first seen, YYYYMMDD."""
    members = sorted(members, key=_rank)
    language = settings.languages[0]
    headings = choose_headings(members, settings.languages)
    fields = policies.apply(POLICIES, _stated(members))
    if "104" not in fields and (dates := coded_dates(members)):
        fields["104"] = [dates]
    offers = [
        *_identifiers(members),
        *_names(headings, language),
        *related_names(members, person_id, language),
        *_with_outside(fields, members, headings),
    ]
    named = {offer.field.first("b") for offer in fields.get("801", ()) if offer.field.indicators == " 0"}
    provisional = all(member.person.provisional for member in members)
    own = [
        _general_data(entered, provisional, language),
        *([] if "152" in fields else [Field("152", "  ", [("a", settings.rules)])]),
        *(Field("035", "  ", [("a", origin)]) for origin in sorted(member.origin for member in members)),
        Field("035", "  ", [("a", f"({settings.agency}){person_id}")]),  # Koha replaces the 001 when it loads
        *(Field("035", "  ", [("z", f"({settings.agency}){retired}")]) for retired in retired_ids),
        *_contributors([each for each in members if each.source not in named], entered, settings),
    ]
    everything = [
        Field("001", data=person_id),
        *(offer.field for offer in offers),
        *own,
        *origin_fields(offers),
    ]
    everything.sort(key=attrgetter("tag"))
    return Record(_LEADER.format("n"), everything), headings.leading.name


def tombstone(person_id: str, successor: str | None, entered: str, settings: Publish) -> Record:
    """What stays of a person who was merged into another, or whose records were all deleted."""
    note = (
        f"Merged into ({settings.agency}){successor}" if successor else "No library has this person any more"
    )
    fields = [
        Field("001", data=person_id),
        _general_data(entered, False, settings.languages[0]),
        *_contributors([], entered, settings),
        Field("835", "  ", [("a", note)]),
    ]
    return Record(_LEADER.format("d"), fields)


def _rank(member: Member) -> tuple[object, ...]:
    """The best record first, whatever the order of arrival."""
    person = member.person
    return -member.chosen, person.provisional, -member.priority, -member.uses, member.source, member.record_id


def _stated(members: Sequence[Member]) -> Iterator[Offer]:
    for member in members:
        for field in member.record.fields:
            for part in conforming(field) if field.tag in POLICIES else ():
                if kept := _portable(part, member):
                    yield Offer(kept, (member.origin,))


def _portable(field: Field, member: Member) -> Field | None:
    """The field without what holds only in its own library, or None when nothing of worth is left."""
    if field.tag == "856" and (named := parse_identifier(field.first("u"))):
        trusted = {(each.scheme, each.value) for each in member.person.identifiers}
        if (named.scheme, named.value) not in trusted:
            return None
    if field.tag == "801" and field.first("b") == "unknown":  # conversion's word for a missing agency
        return None
    if field.tag == "120" and field.first("a")[:1] not in ("a", "b", "c", "x"):
        field = Field("120", "  ", [("a", f"|{field.first('a')[1:2]}")])  # so that a known sex is the fuller
    # Koha overwrites 152$b with its own type code.
    local = "b" if field.tag == "152" else _LOCAL_LINKS
    subfields = [(code, value) for code, value in field.subfields if code not in local and value.strip(" |")]
    indicators = field.indicators.replace("|", " ")
    return Field(field.tag, indicators, subfields) if subfields else None


def _identifiers(members: Sequence[Member]) -> Iterator[Offer]:
    live: dict[tuple[str, str], list[str]] = {}
    cancelled: dict[tuple[str, str], list[str]] = {}
    verified = set()
    for member in members:
        for each in member.person.identifiers:
            live.setdefault((each.scheme, each.value), []).append(member.origin)
            if each.verified:
                verified.add((each.scheme, each.value))
        for each in member.person.cancelled:
            cancelled.setdefault((each.scheme, each.value), []).append(member.origin)
    if not live and not cancelled:
        return
    for key in sorted(
        live.keys() | cancelled.keys(), key=lambda key: (key in cancelled, key not in verified, key)
    ):
        is_cancelled = key in cancelled and key not in verified
        origins = (*live.get(key, ()), *cancelled.get(key, ()))
        yield Offer(identifier_field(Identifier(*key), cancelled=is_cancelled), origins)


def _names(headings: Headings, language: str) -> Iterator[Offer]:
    for tag, forms in (("200", [headings.leading]), ("400", headings.variants), ("700", headings.parallel)):
        for form in forms:
            yield Offer(name_field(tag, form.name, language), tuple(form.origins))


def _with_outside(
    stated: dict[str, list[Offer]], members: Sequence[Member], headings: Headings
) -> list[Offer]:
    """The libraries' fields, and from outside services only what no library states."""
    offers = [offer for each in stated.values() for offer in each]
    outside = [Offer(field, (_OUTSIDE,)) for member in members for field in member.person.outside_fields]
    if not outside:
        return offers
    languages = {form.name.language for form in (headings.leading, *headings.parallel)}
    for offer in outside:
        if offer.field.tag == "700" and (language := read_name(offer.field).language) not in languages:
            languages.add(language)
            offers.append(offer)
    wanted = [offer for offer in outside if _is_wanted(offer.field, stated) and agrees(offer.field, members)]
    combined = policies.apply(POLICIES, [*offers, *wanted])
    return [offer for offer in offers if offer.field.tag == "700"] + [
        o for each in combined.values() for o in each
    ]


def _is_wanted(field: Field, stated: dict[str, list[Offer]]) -> bool:
    rivals = [offer.field for offer in stated.get(field.tag, ())]
    if field.tag == "640":
        return all(rival.indicators != field.indicators for rival in rivals)
    unknown = all(rival.first("a").lower() in ("und", "xx", "|a", "|b") for rival in rivals)
    return field.tag in ("810", "856") or unknown


def _general_data(entered: str, provisional: bool, language: str) -> Field:
    script = usual_script(language) or "ba"
    status = "c" if provisional else "a"
    return Field(
        "100", "  ", [("a", f"{entered}{status}{language}y50      {script}{int(script in RIGHT_TO_LEFT)}")]
    )


def _contributors(members: Sequence[Member], entered: str, settings: Publish) -> Iterator[Field]:
    for source, country in sorted({(member.source, member.country) for member in members}):
        yield Field("801", " 0", [*([("a", country)] if country else []), ("b", source)])
    yield Field("801", " 3", [("a", settings.country), ("b", settings.agency), ("c", entered)])
