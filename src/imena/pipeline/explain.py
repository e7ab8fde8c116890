"""Explain why two records are, or are not, one person."""

import msgspec

from imena.errors import ImenaError
from imena.link.cluster import Member, Persons
from imena.link.contradictions import Reason, caution_in, contradiction_in
from imena.link.explain import Explanation, Ground, Outcome, Side, Weighing, chain, weigh_pair
from imena.link.features import FEATURES_VERSION
from imena.link.forms import Form
from imena.link.model import load_model
from imena.link.scoring import probability
from imena.marc.person import Person
from imena.store import judgements, links, models, persons, prepared, state
from imena.store.connection import Db, Store

_decode_forms = msgspec.json.Decoder(list[Form]).decode


def explain(store: Store, a: int, b: int) -> Explanation:
    """`a` and `b` are keys of person records."""
    if a == b:
        raise ImenaError("Name two different records.")
    with store.snapshot() as db:
        ids = [persons.of_record(db, key) or "" for key in (a, b)]
        frequencies = links.frequencies(db)
        described = {row[1]: row[5] for row in persons.members(db, ids)}
        if not frequencies or not {a, b} <= described.keys():
            raise ImenaError(
                "Only linked person records can be explained. If these are new, run `imena link`."
            )
        require_current_forms(db)
        model = load_model(models.adopted_model(db))
        members = _neighbourhood(db, list(described))
        stored = [link for link in links.within(db, members) if link[1] in members]
        decided = [each for each in judgements.in_force(db) if each.a in members and each.b in members]

    sides = (Side(msgspec.json.decode(described[key], type=Person), members[key].forms) for key in (a, b))
    weighing = weigh_pair(next(sides), next(sides), model, frequencies)
    # Clustering keeps no diary, but it always goes the same way, so it is run again for these records.
    found = Persons(members, stored, [each[:3] for each in decided], store.home.settings.link)
    if ids[0] == ids[1]:
        outcome, reason, through = _joined(found, a, b)
    else:
        outcome, reason, through = _parted(found, a, b, set(described), weighing)
    return Explanation(
        weighing.form_a,
        weighing.form_b,
        weighing.prior,
        weighing.pieces,
        weighing.weight,
        probability(weighing.weight),
        outcome,
        reason,
        [f"{members[key].source}:{members[key].record_id}" for key in through],
        [_said(each, members) for each in decided if each.a in described and each.b in described],
    )


def require_current_forms(db: Db) -> None:
    prepared_with = state.get(db, "prepared_with")
    if prepared_with and prepared_with["features"] != FEATURES_VERSION:
        raise ImenaError("The records were prepared by another release of Imena. Run `imena link` first.")


def _neighbourhood(db: Db, keys: list[int]) -> dict[int, Member]:
    near = {*keys, *(key for key, _ in links.components_of(db, keys))}
    rows = prepared.for_clustering(db, near)
    return {key: Member(source, record_id, _decode_forms(forms)) for key, source, record_id, _, forms in rows}


def _joined(found: Persons, a: int, b: int) -> tuple[Outcome, str, list[int]]:
    steps = chain(found.joins, a, b)
    through = [step.a for step in steps[1:]]
    if any(step.judged for step in steps):
        return "same", Ground.JUDGED.value, through
    if found.is_enough(a, b):
        return "same", Ground.STRONG.value, []
    return "same", Ground.THROUGH.value, through


def _parted(
    found: Persons, a: int, b: int, both: set[int], weighing: Weighing
) -> tuple[Outcome, str, list[int]]:
    doubted = any(doubt.a in both and doubt.b in both for doubt in found.doubts())
    reason = found.reason(a, b)
    if not doubted and reason is not Reason.JUDGED:
        reason = contradiction_in(weighing.evidence) or caution_in(weighing.evidence) or reason
    rival = found.rival(a, b) if reason is Reason.RIVALS else None
    return "doubtful" if doubted else "different", reason.value, [] if rival is None else [rival]


def _said(judgement: judgements.Judgement, members: dict[int, Member]) -> str:
    a, b = (f"{members[key].source}:{members[key].record_id}" for key in (judgement.a, judgement.b))
    why = f" ({judgement.reason})" if judgement.reason else ""
    return f"{a}, {b}: {judgement.verdict}; {judgement.decided_by}, {judgement.decided_at:%Y-%m-%d}{why}"
