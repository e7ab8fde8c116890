"""The pages' two languages. Templates are written in English; data/uk.toml holds the Ukrainian."""

import tomllib
from functools import cache
from importlib.resources import files

from starlette.requests import Request

LANGUAGES = {"en": "English", "uk": "Українська"}
LANGUAGE_COOKIE = "imena_language"


@cache
def ukrainian() -> dict[str, str]:
    return tomllib.loads(files("imena.web").joinpath("data/uk.toml").read_text(encoding="utf-8"))


def translate(language: str, text: str, /, **values: object) -> str:
    """Text that has no translation, such as a server's own error message, is shown as it is."""
    if language == "uk":
        text = ukrainian().get(text, text)
    return text.format(**values) if values else text


def number(language: str, value: float, digits: int = 0) -> str:
    text = f"{value:,.{digits}f}".replace("-", "−")
    return text.replace(",", "\u00a0").replace(".", ",") if language == "uk" else text


def preferences(header: str) -> list[str]:
    """The values of an Accept or Accept-Language header, the most wanted first."""
    weighted = []
    for entry in header.lower().replace(" ", "").split(","):
        value, *parameters = entry.split(";")
        try:
            weight = float(next((each[2:] for each in parameters if each.startswith("q=")), 1))
        except ValueError:
            continue
        if value and weight > 0:
            weighted.append((weight, value))
    return [value for _, value in sorted(weighted, key=lambda pair: -pair[0])]


def chosen_language(request: Request) -> str:
    wishes = [request.query_params.get("lang"), request.cookies.get(LANGUAGE_COOKIE)]
    wishes += [tag.partition("-")[0] for tag in preferences(request.headers.get("accept-language", ""))]
    return next((wish for wish in wishes if wish in LANGUAGES), None) or "en"
