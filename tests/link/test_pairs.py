"""Each kind of match and non-match, with the shipped model. No surname stands in two cases."""

import pytest

from tests.link.matching import Matched

ISNI, OTHER_ISNI = "010 ##$a0000000121032683", "010 ##$a000000012146438X"
THIRD_ISNI, FOURTH_ISNI = "010 ##$a0000000121227317", "010 ##$a0000000121441970"

SAME = {
    "translated forename and patronymic": ("Хвильовий, Микола Григорович", "Хвылевой, Николай Григорьевич"),
    "translated forename": ("Теліга, Олена", "Телига, Елена"),
    "translated initials": ("Білецький, О. М., 1884-1961", "Белецкий, А. Н., 1884-"),
    "initials and the full name": ("Сковорода, Г. С.", "Сковорода, Григорій Савич"),
    "abbreviated forename": ("Дремлюга, Ан., 1917-", "Дремлюга, Анатолій, 1917-1998"),
    "passport romanisation": ("Гнатюк, Володимир Михайлович", "Hnatiuk, Volodymyr"),
    "ALA-LC with ties": ("Коцюбинський, Михайло", "Kot︠s︡i︠u︡bynsʹkyĭ, Mykhaĭlo"),
    "scholarly": ("Щербицький, Євген", "Ščerbyc'kyj, Jevhen"),
    "German": ("Чехов, Антон Павлович", "Tschechow, Anton Pawlowitsch"),
    "French": ("Пушкин, Александр Сергеевич", "Pouchkine, Alexandre Sergueïevitch"),
    "Polish": ("Шашкевич, Маркіян", "Szaszkewycz, Markijan"),
    "two romanisations": ("Tchaikovsky, Pyotr Ilyich", "Čajkovskij, Petr Il'ič"),
    "translated surname": ("Підмогильний, Валер'ян", "Подмогильный, Валерьян"),
    "feminine endings": ("Кобилянська, Ольга Юліанівна", "Кобылянская, Ольга Юлиановна"),
    "old spelling": ("Достоевскій, Ѳедоръ Михайловичъ", "Достоевский, Фёдор Михайлович"),
    "English by sound": ("Шекспір, Вільям", "Shakespeare, William"),
    "French by sound": ("Бодлер, Шарль", "Baudelaire, Charles"),
    "by sound in both languages": ("Гайдеггер, Мартін", "Хайдеггер, Мартин"),
    "particle": ("Beethoven, Ludwig van", "Van Beethoven, Ludwig"),
    "compound surname": ("Нечуй-Левицький, Іван Семенович", "Левицький, Іван Семенович"),
    "extra middle name": ("Tolkien, John Ronald Reuel", "Tolkien, John Ronald"),
    "known by a later forename": ("Uhland, Johann Ludwig, 1787-1862", "Уланд, Людвиг, 1787-"),
    "direct order": ("200 #0$aПавло Григорович Тичина", "Тичина, Павло Григорович"),
    "swapped parts": ("Максим, Рильський", "Рильський, Максим"),
    "typing slip": ("Загребельний, Павло Архипович", "Загрибелний, Павло Архипович"),
    "maiden name in a variant": (
        "Вілінська, Марія Олександрівна",
        "Маркович, Марія Олександрівна | 400 #1$aВілінська$bМарія Олександрівна",
    ),
    "a year out": ("Сосюра, Володимир, 1898-1965", "Сосюра, Володимир, 1897-1965"),
    "a death given as a birth": (
        "Рославець, Микола Андрійович, 1881-1944",
        "Roslavets, Nikolai Andreevich, 1944-",
    ),
    "a ruler": ("200 #0$aМикола$dII$f1868-1918", "200 #0$aNicholas$dII$f1868-1918"),
    "a pope": ("200 #0$aІван Павло I", "200 #0$aJohn Paul I"),
    "an initial before the forename in use": (
        "Oppenheimer, J. Robert, 1904-",
        "Оппенгеймер, Роберт, 1904-1967",
    ),
    "a surname like a patronymic": ("200 #0$aМихайло Олександрович Максимович", "Максимович, Михаил"),
    "Greek": ("Καζαντζάκης, Νίκος", "Καζαντζακης, Νικος"),
    "Arabic through a variant": ("محفوظ, نجيب", "Mahfouz, Naguib | 400 #1$aمحفوظ$bنجيب"),
    "Chinese": ("200 #0$a魯迅$f1881-1936", "200 #0$a魯迅$f1881-"),
    "an identifier with initials": (f"Мельник, І. | {ISNI}", f"Melnyk, Ivan | {ISNI}"),
}
REVIEW = {
    "a common surname and an initial": ("Коваль, О.", "Коваль, Олена Петрівна"),
    "a surname alone": ("Трубецкой", "Трубецкой, Василий Сергеевич"),
    "a common name alone": ("Smith, John", "Smith, John"),
    "a pasted identifier": (f"Стефаник, Василь | {OTHER_ISNI}", f"Черемшина, Марко | {OTHER_ISNI}"),
    "births two years apart": ("Плужник, Євген Павлович, 1898-", "Плужник, Євген Павлович, 1900-"),
}
NOT_SAME = {
    "different identifiers": (
        f"Свідзінський, Володимир | {THIRD_ISNI}",
        f"Свідзінський, Володимир | {FOURTH_ISNI}",
    ),
    "feminine and masculine": ("Шелудякова, А.", "Шелудяков, А."),
    "a related identity": ("Vuković, Maja | 400 #1$aWu$bMaja | 500 #1$aWu$bMaja", "Wu, Maja"),
    "a shared second forename": ("Casti, Giovanni Battista", "Lorenzi, Giovanni Battista"),
    "numeration": ("200 #0$aКазимир$dIII", "200 #0$aКазимир$dIV"),
    "near dates and a shared forename": ("Zakī, Aḥmad, ca. 1866-1934", "Шауки, Ахмед, 1868-1932"),
}
APART = {
    "father and son": ("Dumas, Alexandre, 1802-1870", "Dumas, Alexandre, 1824-1895"),
    "another patronymic": ("Толстой, Алексей Николаевич", "Толстой, Алексей Константинович"),
    "brothers": ("Тютюнник, Григорій Михайлович", "Тютюнник, Василь Михайлович"),
    "like forenames": ("Забіла, Марія", "Забіла, Марина"),
    "forenames that sound alike": ("Гайдар, Ігор", "Гайдар, Єгор"),
    "other initials": ("Дорофеев, Г. В.", "Дорофеев, М. В."),
    "a pseudonym that nobody states": ("Рудченко, Панас Якович", "Мирний, Панас"),
    "consonants and an initial": ("Бацер, И.", "Bathori, Jane"),
}
GROUPS = ((SAME, {"same"}), (REVIEW, {"review"}), (NOT_SAME, {"review", "apart"}), (APART, {"apart"}))
CASES = [(kind, pair, outcomes) for group, outcomes in GROUPS for kind, pair in group.items()]


@pytest.fixture(scope="module")
def matched(tmp_path_factory):
    return Matched(tmp_path_factory.mktemp("pairs"), [text for _, pair, _ in CASES for text in pair])


@pytest.mark.parametrize("number", range(len(CASES)), ids=[kind for kind, _, _ in CASES])
def test_a_pair(matched, number):
    assert matched.outcome(2 * number, 2 * number + 1) in CASES[number][2]
