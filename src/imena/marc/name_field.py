"""Read and write the name fields: 200, 400, 500 and 700, and their like in bibliographic records."""

from msgspec.structs import replace

from imena.marc.name_parts import NameParts, read_parts, written
from imena.marc.received import Fault
from imena.marc.record import Field
from imena.names.clean import only_initials
from imena.names.display import initials
from imena.names.forenames import fullest, looks_swapped
from imena.names.languages import is_written_in, language_code, language_of, usual_script
from imena.names.model import Name, Role
from imena.names.scripts import CYRILLIC, LATIN, RIGHT_TO_LEFT, mend_look_alikes, script_of

_LIKELY_LANGUAGES = {CYRILLIC: "ukr or rus", LATIN: "eng, or another language in Latin letters"}
_TAGS = {"heading": "200", "variant": "400", "related": "500", "parallel": "700"}


def read_name(field: Field, role: Role = "heading", language: str = "", default_language: str = "") -> Name:
    """The cleaned name; its entry is empty when the field holds none.

    `language` is what the record says of it, and `default_language` what its library does.
    """
    return read_forms(field, role, language, default_language, [])[0]


def read_forms(
    field: Field, role: Role, language: str, default_language: str, faults: list[Fault]
) -> list[Name]:
    """The field's name, and after it a variant when $g is another name than $b, as William is to Bill."""
    parts = read_parts(field, faults)
    _mend_letters(parts, field.tag, faults)
    if not parts.entry and (parts.rest or parts.full):
        faults.append(Fault("wrong-subfield", field.tag, written(field), f"$a{parts.full or parts.rest}"))
        parts.entry, parts.rest, parts.full = parts.full or parts.rest, "", ""
    entry = parts.entry
    forenames, other_forenames = _forenames(parts, field.tag, faults)
    if forenames and looks_swapped(entry, forenames):
        entry, forenames = forenames, entry
        right = _name_subfields(entry, forenames, script_of(entry))
        right += [(code, value) for code, value in field.subfields if code not in "abg"]
        faults.append(Fault("swapped-names", field.tag, written(field), written(Field("", "", right))))

    script = script_of(entry + forenames)
    name = Name(
        entry,
        forenames,
        parts.numeration,
        parts.additions,
        parts.dates,
        _is_direct_order(field, bool(forenames), faults),
        role,
        _language(parts, field.tag, script, language, default_language, faults),
        script,
        parts.relation,
    )
    if other_forenames and role != "related":
        return [name, replace(name, forenames=other_forenames, role="variant")]
    return [name]


def name_field(tag: str, name: Name, cataloguing_language: str) -> Field:
    """The field for a name, with the long forms of $7 and $8."""
    subfields = [("5", name.relation)] if name.relation and tag[0] in "45" else []
    if name.script:
        subfields.append(("7", _script_code(usual_script(cataloguing_language)) + _script_code(name.script)))
    subfields.append(("8", (cataloguing_language or "und") + (name.language or "und")))
    subfields += _name_subfields(name.entry, name.forenames, name.script)
    if name.numeration:
        subfields.append(("d", name.numeration))
    subfields += [("c", addition) for addition in name.additions]
    if name.dates:
        subfields.append(("f", name.dates))
    return Field(tag, " 0" if name.direct_order and not name.forenames else " 1", subfields)


def name_fields(names: list[Name], cataloguing_language: str) -> list[Field]:
    """A field for each name, tagged by its role, in the order of their tags."""
    fields = [name_field(_TAGS[name.role], name, cataloguing_language) for name in dict.fromkeys(names)]
    return sorted(fields, key=lambda field: field.tag)


def _name_subfields(entry: str, forenames: str, script: str) -> list[tuple[str, str]]:
    if not forenames:
        return [("a", entry)]
    # Ukrainian and Russian catalogues keep $b for initials; Western ones have no $g.
    if script == CYRILLIC and (short := initials(forenames)) != forenames:
        return [("a", entry), ("b", short), ("g", forenames)]
    return [("a", entry), ("b", forenames)]


def _script_code(script: str) -> str:
    return f"{script}{int(script in RIGHT_TO_LEFT)}y"


def _mend_letters(parts: NameParts, tag: str, faults: list[Fault]) -> None:
    typed = (parts.entry, parts.rest, parts.full)
    mended = mend_look_alikes(*typed)
    if mended != typed:
        parts.entry, parts.rest, parts.full = mended
        for code, before, after in zip("abg", typed, mended, strict=True):
            if before != after:
                faults.append(Fault("look-alike-letters", f"{tag}${code}", before, after))


def _forenames(parts: NameParts, tag: str, faults: list[Fault]) -> tuple[str, str]:
    """The fullest forenames, and other ones that the person is also known by."""
    short, full = parts.rest, parts.full
    if not short or not full:
        return short or full, ""
    if joined := fullest(short, full):
        return joined, ""
    if only_initials(full) and (joined := fullest(full, short)):
        faults.append(Fault("wrong-subfield", tag, f"$b{short}$g{full}", f"$b{full}$g{short}"))
        return joined, ""
    if "." in short:
        faults.append(Fault("initials-disagree", f"{tag}$b", f"{short} ({full})", initials(full)))
    return (full, "") if only_initials(short) else (short, full)


def _is_direct_order(field: Field, has_forenames: bool, faults: list[Fault]) -> bool:
    indicators = field.indicators
    if indicators == " 1":
        return False
    # With no $b only the indicator can tell a surname from a forename; it is sometimes in MARC21's place.
    is_direct = not has_forenames and "1" not in indicators
    right = " 0" if is_direct else " 1"
    if indicators not in (right, " |"):
        faults.append(
            Fault("wrong-indicators", field.tag, indicators.replace(" ", "#"), right.replace(" ", "#"))
        )
    return is_direct


def _language(
    parts: NameParts, tag: str, script: str, of_record: str, of_library: str, faults: list[Fault]
) -> str:
    own = of_cataloguing = ""
    is_long = len(parts.language) == 6
    if parts.language:
        typed = parts.language[3:] if is_long else parts.language
        own, is_mistyped = language_code(typed)
        if is_mistyped:
            faults.append(Fault("bad-language-code", f"{tag}$8", typed, own))
        if is_long and own:
            of_cataloguing = language_code(parts.language[:3])[0]
    text = " ".join((parts.entry, parts.rest, parts.full, *parts.additions)) if script == CYRILLIC else ""
    language = language_of(text, script, own, of_cataloguing, of_record, of_library)

    stated = own or of_record
    # In the long form, freara beside Latin letters rightly means an Arabic name that has been romanised.
    is_romanised = is_long and script == LATIN and is_written_in(of_cataloguing, LATIN)
    if stated and script and stated != language and not is_romanised:
        place = f"{tag}$8" if own else "100$a/9-11"
        likely = language or _LIKELY_LANGUAGES.get(script, "")
        faults.append(Fault("language-against-script", place, f"{stated}: {parts.entry}", likely))
    stated_script = parts.script[4:6] if len(parts.script) == 8 else parts.script
    if stated_script and stated_script != script and {stated_script, script} == {LATIN, CYRILLIC}:
        faults.append(Fault("wrong-script-code", f"{tag}$7", stated_script, script))
    return language
