"""A made-up consortium of any size, with namesakes and sparse records, and the changes of a night."""

import random

from tests.libraries import write_library

STEMS = [
    "Бар",
    "Вен",
    "Гуд",
    "Дим",
    "Жол",
    "Кут",
    "Лоп",
    "Мех",
    "Пащ",
    "Рис",
    "Стеф",
    "Тар",
    "Хом",
    "Чуб",
    "Шум",
    "Яр",
]
MIDDLES = ["ан", "ил", "ош", "ет", "ур", "ів"]
ENDINGS = ["енко", "чук", "ський", "ович"]
FORENAMES = ["Іван", "Петро", "Микола", "Олекса", "Богдан", "Остап", "Юрій", "Василь", "Григорій", "Данило"]
PATRONYMICS = ["Іванович", "Петрович", "Миколайович", "Богданович", "Юрійович", "Васильович"]
RUSSIAN = str.maketrans({"і": "и", "І": "И", "и": "ы"})


def describe(person, chance):
    surname, forename, patronymic, born = person
    line = f"$a{surname}$b{forename[0]}. {patronymic[0]}."
    if chance.random() < 0.8:
        line += f"$g{forename} {patronymic}"
    if chance.random() < 0.6:
        line += f"$f{born}-{born + 60}"
    return line.translate(RUSSIAN) if chance.random() < 0.2 else line


def invent(chance):
    surname = "".join(map(chance.choice, (STEMS, MIDDLES, ENDINGS)))
    return surname, chance.choice(FORENAMES), chance.choice(PATRONYMICS), chance.randrange(1750, 1950)


def libraries(persons, seed=1):
    """{library: {record id: line}}"""
    chance = random.Random(seed)
    everyone = [invent(chance) for _ in range(persons)]
    return {
        name: {str(n): describe(person, chance) for n, person in enumerate(everyone) if chance.random() < 0.6}
        for name in ("east", "west", "south")
    }


def after_a_night(before, changes, seed=2):
    """So many records of each library are deleted, so many become another's record, and so many are added."""
    chance = random.Random(seed)
    everything = [line for lines in before.values() for line in lines.values()]
    after = {name: dict(lines) for name, lines in before.items()}
    for lines in after.values():
        for number in range(changes):
            deleted, edited = chance.sample(sorted(lines), 2)
            del lines[deleted]
            lines[edited] = chance.choice(everything)
            lines[f"new-{seed}-{number}"] = chance.choice(
                [chance.choice(everything), describe(invent(chance), chance)]
            )
    return after


def write(folder, consortium):
    folder.mkdir(parents=True, exist_ok=True)
    return [write_library(folder / f"{name}.xml", lines) for name, lines in consortium.items()]
