import pytest

from imena.names.brackets import names_in
from imena.names.display import display, list_form


def variants(text):
    return [(name.relation, display(name)) for name in names_in(text)[1:]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Бурнас (Бурнос) Андрій", [("", "Бурнос, Андрій")]),
        ("Андрущенко Юрій (Марат) Васильович", [("", "Андрущенко, Марат Васильович")]),
        ("Бенцаль-Карп'як (дівоче — Сівницька) Олена", [("k", "Сівницька, Олена")]),
        ("Аннато (за чоловіком — Сєтова) Пальміра Францівна", [("j", "Сєтова, Пальміра Францівна")]),
        ("Маковей Осип Степанович (псевдонім — Євмен)", [("e", "Євмен")]),
        ("Франко Іван (псевдоніми — Джеджалик, Мирон)", [("e", "Джеджалик"), ("e", "Мирон")]),
        ("Іоанникій (світське — Руднєв Іван Максимович)", [("m", "Руднєв, Іван Максимович")]),
        ("Палій Семен Пилипович (справжнє прізвище — Гурко)", [("f", "Гурко, Семен Пилипович")]),
        ("Курбас Лесь (справжнє ім'я — Олександр)", [("f", "Курбас, Олександр")]),
        (
            "Українка Леся (справжнє прізвище та ім'я — Косач Лариса Петрівна)",
            [("f", "Косач, Лариса Петрівна")],
        ),
        ("Александрович Іван (чернече — Алоїсій)", [("i", "Алоїсій")]),
        ("Гоголь Микола (раніше — Яновський)", [("a", "Яновський, Микола")]),
        ("Аскеназі (Ашкеназі, Aškenazy) Симон", [("", "Ашкеназі, Симон"), ("", "Aškenazy")]),
        ("Андрій, Первозванний", []),
    ],
)
def test_a_list_form_is_read_and_written_back(text, expected):
    heading, *others = names_in(text)
    assert variants(text) == expected
    assert list_form(heading, others) == text


def test_an_erroneous_form_is_kept_and_not_shown():
    heading, wrong = names_in("Шевченко Тарас (помилково — Шевченка)")
    assert (wrong.relation, wrong.entry) == ("z0", "Шевченка")
    assert list_form(heading, [wrong]) == "Шевченко Тарас"


def test_a_form_in_another_script_is_parallel():
    assert [name.role for name in names_in("Аскеназі (Ашкеназі, Aškenazy) Симон")] == [
        "heading",
        "variant",
        "parallel",
    ]


def test_labels_may_be_english_or_russian_and_share_a_bracket_with_dates():
    assert variants("Marie Curie (née Skłodowska)") == [("k", "Skłodowska, Marie")]
    names = names_in("Ахматова Анна Андреевна (наст. фам. Горенко; 1889-1966)")
    assert list(map(display, names)) == ["Ахматова, Анна Андреевна, 1889-1966", "Горенко, Анна Андреевна"]
