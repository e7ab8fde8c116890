"""Three made-up libraries whose names reach most levels of the model."""

import random

from anyascii import anyascii

from tests.libraries import write_library

STEMS = (
    "Ковал Бондар Мельнич Шевч Ткач Кравч Олійнич Савч Гнат Дмитр Лук Мороз Павл Руд Ярем Химич Жур Цимбал"
)
ENDINGS = "енко ук ишин евський ович ець ак"
FORENAMES = "Олександр Микола Григорій Василь Іван Петро Юрій Євген Михайло Тарас Андрій Сергій"
PATRONYMICS = "Іванович Петрович Миколайович Олексійович Григорович Якович"


def write_consortium(folder, persons):
    chance = random.Random(1)
    libraries = {"lviv": {}, "kyiv": {}, "toronto": {}}
    for _ in range(persons):
        stem, ending, forename, patronymic = (
            chance.choice(words.split()) for words in (STEMS, ENDINGS, FORENAMES, PATRONYMICS)
        )
        born = chance.randrange(1800, 1960)
        dates = f"{born}-{born + chance.randrange(30, 60)}"
        for name, lines in libraries.items():
            for _ in range(chance.choice([0, 1, 1, 1, 2])):
                line = _heading(chance, stem + ending, forename, patronymic, dates)
                lines[len(lines) + 1] = anyascii(line) if name == "toronto" else line
    return [
        write_library(folder / f"{name}.xml", lines, "eng" if name == "toronto" else "ukr")
        for name, lines in libraries.items()
    ]


def _heading(chance, surname, forename, patronymic, dates):
    if chance.random() < 0.1:
        lost = chance.randrange(1, len(surname))
        surname = surname[:lost] + surname[lost + 1 :]
    given = chance.choice([forename, f"{forename[0]}. {patronymic[0]}.", *[f"{forename} {patronymic}"] * 3])
    return f"$a{surname}$b{given}" + chance.choice(["", f"$f{dates[:5]}", f"$f{dates}", f"$f{dates}"])
