"""Choose a person's accepted form in each language. The other forms become variants."""

import re
from collections.abc import Sequence
from functools import lru_cache

from msgspec import Struct
from msgspec.structs import replace

from imena.merge.member import Member
from imena.merge.policies import bare
from imena.names.dates import parse_dates
from imena.names.model import Lifespan, Name

_WORD = re.compile(r"(\w+)(\.?)")
_LATIN = "ba"


class Form(Struct, gc=False):
    """One spelling of the name, with the records that have it."""

    name: Name
    origins: list[str]
    chosen: int = 0
    confirmed: bool = False
    uses: int = 0
    headings: int = 0  # how many records have it as their 200
    priority: int = 0

    def merit(self) -> tuple[object, ...]:
        # A record's own heading outranks a 700, which is one library's idea of another language's form.
        accepted = self.headings > 0
        fullness = _fullness(self.name.forenames)
        is_whole = (
            bool(self.name.forenames) or self.name.direct_order
        )  # no use makes a bare surname a heading
        standing = self.chosen, self.confirmed, is_whole, self.uses, accepted
        return *standing, fullness, self.priority, len(self.origins)


class Headings(Struct):
    leading: Form
    parallel: list[Form]
    variants: list[Form]


def choose_headings(members: Sequence[Member], languages: Sequence[str]) -> Headings:
    accepted: dict[tuple[str, str], Form] = {}
    variants: dict[str, Form] = {}
    for form in sorted(_accepted_forms(members), key=Form.merit, reverse=True):
        if accepted.setdefault((form.name.language, form.name.script), form) is not form:
            _add_variant(variants, form.name, form.origins)
    leading = max(accepted.values(), key=lambda form: _claim_to_lead(form, languages))
    # A form of unknown language adds nothing to a known language's form in the same script.
    scripts = {script for language, script in accepted if language}
    parallel = []
    for (language, script), form in sorted(accepted.items()):
        if form is not leading and (language or script not in scripts):
            parallel.append(form)
        elif form is not leading:
            _add_variant(variants, form.name, form.origins)
    for member in members:
        for name in member.person.names:
            if name.role == "variant":
                _add_variant(variants, name, [member.origin])
    dates = _best_dates(members)
    for form in (leading, *parallel):
        variants.pop(_spelling(form.name), None)
        if _date_fullness(form.name.dates) < _date_fullness(dates):
            form.name = replace(form.name, dates=dates)
    return Headings(leading, parallel, list(variants.values()))


def _accepted_forms(members: Sequence[Member]) -> list[Form]:
    forms: dict[tuple[str, str], Form] = {}
    for member in members:
        for place, name in enumerate(member.person.names):
            if name.role not in ("heading", "parallel"):
                continue
            key = (name.language, _spelling(name))
            form = forms.get(key) or forms.setdefault(key, Form(name, [], priority=member.priority))
            form.origins.append(member.origin)
            form.confirmed |= place in member.person.confirmed
            form.priority = max(form.priority, member.priority)
            if place == 0:
                if member.chosen > form.chosen:
                    form.name, form.chosen = name, member.chosen
                form.headings += 1
                form.uses += member.uses
    return list(forms.values())


def _claim_to_lead(form: Form, languages: Sequence[str]) -> tuple[object, ...]:
    language = form.name.language
    rank = languages.index(language) if language in languages else len(languages)
    # Within a wanted language, a romanised form yields to one in the language's own script.
    own_script = language in languages and form.name.script != _LATIN
    return form.chosen, -rank, own_script, form.merit()


def _add_variant(variants: dict[str, Form], name: Name, origins: list[str]) -> None:
    form = variants.setdefault(_spelling(name), Form(name, []))
    form.origins += origins
    if name.relation and not form.name.relation:
        form.name = replace(form.name, relation=name.relation)


def _spelling(name: Name) -> str:
    return bare(name.entry + name.forenames + name.numeration + "".join(name.additions))


@lru_cache(maxsize=50_000)
def _fullness(forenames: str) -> tuple[int, int]:
    """Forenames written out, then initials."""
    words = _WORD.findall(forenames)
    return sum(len(word) > 1 and not stop for word, stop in words), len(words)


@lru_cache(maxsize=50_000)
def _date_fullness(dates: str) -> tuple[int, int, bool]:
    span = parse_dates(dates)
    years = [years for years in (span.born, span.died) if years]
    return sum(each.earliest == each.latest for each in years), len(years), bool(dates)


def _best_dates(members: Sequence[Member]) -> str:
    votes = [member.person.heading.dates or _written(member.person.lifespan) for member in members]
    if len(votes) == 1:
        return votes[0]
    return max(dict.fromkeys(votes), key=lambda dates: (_date_fullness(dates), votes.count(dates)))


def _written(span: Lifespan) -> str:
    """Dates known only from coded fields or an outside service, if they are plain years."""
    if not span.born and not span.died:
        return ""
    years = [
        f"{each.earliest}{'?' * each.doubtful}" if each and each.earliest == each.latest > 0 else ""
        for each in (span.born, span.died)
    ]
    return "-".join(years) if any(years) else ""
