"""Compare two names in Python, where there is no file of names to weigh them by."""

from rapidfuzz.distance import JaroWinkler, Levenshtein

from imena.link.features import forms_of
from imena.link.forms import Form
from imena.names.forename_keys import Forename
from imena.names.model import Name

_NEAR = 0.88  # Jaro-Winkler similarity
_DISCOUNTS = {"stated": 1.0, "variant": 1.0, "swapped": 0.9, "part": 0.85}


def name_fit(a: Name, b: Name) -> float:
    """How well two names fit, from 0 to 1, in any script, language or order. Dates play no part.

    0.9 and more: the same name. 0.7 to 0.9: they fit, but one has only initials, or a spelling is loose.
    0.5 to 0.7: a surname alone, or two loose spellings. Below 0.5: some part differs.
    """
    others = list(forms_of(b))
    return max((_form_fit(form, other) for form in forms_of(a) for other in others), default=0.0)


def forename_fit(a: Forename, b: Forename) -> float:
    """1 for the same name or patronymic, 0 for another."""
    if not (a.sounds and b.sounds):
        if a.letters & b.letters or a.spelling == b.spelling:
            return 0.85
        full, initial = (a, b) if a.sounds else (b, a)
        return 0.75 if full.translated_letters & initial.letters else 0.0
    if _share(a.sounds, b.sounds):
        return 1.0
    if _share(a.roots, b.roots):
        return 0.92
    if a.roots and b.roots:
        return 0.0
    shortened = a.spelling.startswith(b.spelling) or b.spelling.startswith(a.spelling)
    near = JaroWinkler.similarity(a.sounds[-1], b.sounds[-1]) >= _NEAR
    return 0.85 if shortened or near or _share(a.skeletons, b.skeletons) else 0.0


def _form_fit(a: Form, b: Form) -> float:
    if a.numeration and b.numeration and a.numeration != b.numeration:
        return 0.3 * _surname_fit(a, b)
    fit = _surname_fit(a, b) * _forenames_fit(a, b) * _DISCOUNTS[a.kind] * _DISCOUNTS[b.kind]
    return max(fit, 0.9) if a.words and a.words == b.words else fit


def _surname_fit(a: Form, b: Form) -> float:
    one, other = a.surname, b.surname
    if one.spelling == other.spelling or _share(one.sounds, other.sounds):
        return 1.0
    if one.masculine in other.sounds or other.masculine in one.sounds:
        return 0.45
    similarity = JaroWinkler.similarity(one.sounds[0], other.sounds[0])
    by_ear = a.tongue != b.tongue and _share(one.skeletons, other.skeletons)
    slip = len(one.sounds[0]) > 4 and Levenshtein.distance(one.sounds[0], other.sounds[0]) <= 1
    if slip or (by_ear and similarity >= 0.6):
        return 0.88
    return 0.7 if by_ear or similarity >= 0.93 else 0.45 * similarity**2


def _forenames_fit(a: Form, b: Form) -> float:
    if not (a.given and b.given):
        return 0.6 if a.given or b.given else 1.0
    fit = forename_fit(a.given, b.given)
    if not fit:
        return 0.7 if _share(a.given.sounds, b.later) or _share(b.given.sounds, a.later) else 0.3
    if not (a.middle and b.middle):
        return fit * (0.97 if a.middle or b.middle else 1.0)
    middle = 1.0 if _share(a.later, b.later) else forename_fit(a.middle, b.middle)
    return min(fit, middle) if middle else 0.4


def _share(some: tuple[str, ...], others: tuple[str, ...]) -> bool:
    return not set(some).isdisjoint(others)
