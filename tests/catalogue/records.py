"""Small records written as lines: "700 #1$aКоваль$bО."."""

from imena.marc.record import Field, Record
from imena.marc.write import COLLECTION_END, COLLECTION_START, marcxml

ISBN_10, ISBN_13, OTHER_ISBN = "966-03-4567-4", "978-966-03-4567-6", "978-0-306-40615-7"


def field(line):
    head, *subfields = line.split("$")
    if not subfields:
        return Field(head[:3], data=head[4:])
    return Field(head[:3], head[4:6].replace("#", " ").ljust(2), [(each[0], each[1:]) for each in subfields])


def line(field):
    return f"{field.tag} {field.indicators.replace(' ', '#')}" + "".join(
        f"${c}{v}" for c, v in field.subfields
    )


def lines(record, *tags):
    return [line(each) for each in record.tagged(*tags)]


def book(record_id, title, *more, year=2015, language="ukr", leader="00000nam0 2200000   450 "):
    own = [
        f"001 {record_id}",
        "100 ##$a20200101d        |||y0ukry50      ca",
        f"101 0#$a{language}",
        f"200 1#$a{title}",
    ]
    if year and not any(each.startswith("210") for each in more):
        own.append(f"210 ##$aКиїв$cНаукова думка$d{year}")
    return Record(leader, sorted(map(field, [*own, *more]), key=lambda each: each.tag))


def marc21_book(record_id, *more):
    fixed = "008 200101s2015    un            000 0 ukr d"
    return Record("00000nam a2200000 i 4500", list(map(field, [f"001 {record_id}", fixed, *more])))


def person(record_id, heading, *more):
    own = [f"001 {record_id}", "100 ##$a20200101aukry50      ca0", f"200 #1{heading}", *more]
    return Record("00000nx  a2200000   45  ", sorted(map(field, own), key=lambda each: each.tag))


def deleted(record):
    return Record(record.leader[:5] + "d" + record.leader[6:], record.fields)


def write(path, *records):
    path.write_text(COLLECTION_START + "".join(map(marcxml, records)) + COLLECTION_END, encoding="utf-8")
    return path
