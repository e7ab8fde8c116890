"""Read CQL, as far as a search for persons needs it and as loosely as library systems write it."""

import re
from functools import reduce
from typing import NamedTuple

from imena.pipeline.query import SHORTEST_STEM, Clause, Combined, Index, Operator, Query
from imena.web.diagnostics import Cause, Diagnostic

CONTEXT_SETS = {
    "cql": "info:srw/cql-context-set/1/cql-v1.2",
    "dc": "info:srw/cql-context-set/1/dc-v1.1",
    "bath": "http://zing.z3950.org/cql/bath/2.0/",
    "rec": "info:srw/cql-context-set/2/rec-1.1",
    "local": "urn:imena:cql",
}
INDEXES: dict[str, Index] = {
    "cql.serverChoice": "anything",
    "cql.anywhere": "anything",
    "cql.anyIndexes": "anything",
    "cql.allIndexes": "anything",
    "cql.keywords": "anything",
    "bath.any": "anything",
    "bath.name": "name",
    "bath.personalName": "name",
    "bath.author": "name",
    "dc.creator": "name",
    "dc.contributor": "name",
    "dc.author": "name",
    "dc.subject": "name",
    "dc.title": "name",  # in this file's Dublin Core the heading is the title
    "local.names": "name",
    "local.personalNames": "name",
    "dc.identifier": "identifier",
    "bath.standardIdentifier": "identifier",
    "local.isni": "identifier",
    "local.viaf": "identifier",
    "local.wikidata": "identifier",
    "local.orcid": "identifier",
    "rec.id": "record",
    "rec.identifier": "identifier",
    "local.controlNumber": "record",
}
# Clients disagree about which set an index belongs to, so only its own name counts.
_BY_NAME = {name.partition(".")[2].lower(): index for name, index in INDEXES.items()}

_OPERATORS: dict[str, Operator] = {"and": "and", "or": "or", "not": "not"}
_KEYWORDS = {*_OPERATORS, "prox", "sortby"}
_RELATIONS = {"=", "==", "all", "any", "adj", "exact", "scr"}
_OTHER_RELATIONS = {"<", ">", "<=", ">=", "<>", "within", "encloses"}
# These ask for what every search does anyway.
_MODIFIERS = {
    "relevant",
    "fuzzy",
    "phonetic",
    "stem",
    "ignorecase",
    "ignoreaccents",
    "word",
    "string",
    "masked",
}
_LONGEST_QUERY = 1000
_MOST_CLAUSES = 16
_DEEPEST = 16

_UNQUOTED = r'(?P<symbol><=|>=|<>|==|[()=<>/])|(?P<word>[^\s()=<>/"]+)'
_TOKEN = re.compile(rf'\s*(?:"(?P<quoted>(?:[^"\\]|\\.)*)"|{_UNQUOTED})', re.S)
# Koha does not escape the quotation marks that a cataloguer types: here only the end of a clause closes one.
_KOHA_TOKEN = re.compile(rf'\s*(?:"(?P<quoted>.*?)"(?=$|\s+and\s)|{_UNQUOTED})', re.S)


class _Token(NamedTuple):
    kind: str
    text: str

    @property
    def keyword(self) -> str:
        return "" if self.kind == "quoted" else self.text.lower().removeprefix("cql.")

    @property
    def is_term(self) -> bool:
        return self.kind in ("quoted", "word")


_END = _Token("end", "")


def parse(text: str) -> Query:
    if len(text) > _LONGEST_QUERY:
        raise Diagnostic(Cause.TOO_MANY_CHARACTERS_IN_QUERY, str(_LONGEST_QUERY))
    try:
        return _Parser(text, _TOKEN).whole_query()
    except Diagnostic as diagnostic:
        if diagnostic.cause not in (Cause.QUERY_SYNTAX_ERROR, Cause.EMPTY_TERM_UNSUPPORTED):
            raise
        return _Parser(text, _KOHA_TOKEN).whole_query()


def _tokens(text: str, pattern: re.Pattern[str]) -> list[_Token]:
    tokens, position = [], 0
    while position < len(text):
        match = pattern.match(text, position)
        if not match or not match.lastgroup:
            raise Diagnostic(Cause.QUERY_SYNTAX_ERROR, "a quotation mark is not closed")
        tokens.append(_Token(match.lastgroup, match[match.lastgroup]))
        position = match.end()
    return tokens


class _Parser:
    def __init__(self, text: str, pattern: re.Pattern[str]) -> None:
        self.tokens = _tokens(text.strip(), pattern)
        self.clause_count = 0

    def whole_query(self) -> Query:
        query = self._query(depth=0)
        if self._peek().keyword == "sortby":
            raise Diagnostic(Cause.SORT_NOT_SUPPORTED)
        if self.tokens:
            raise Diagnostic(Cause.QUERY_SYNTAX_ERROR, f"unexpected {self._peek().text}")
        return query

    def _peek(self, ahead: int = 0) -> _Token:
        return self.tokens[ahead] if ahead < len(self.tokens) else _END

    def _take(self) -> _Token:
        return self.tokens.pop(0) if self.tokens else _END

    def _take_term(self) -> str:
        token = self._take()
        if not token.is_term:
            raise Diagnostic(Cause.QUERY_SYNTAX_ERROR, f"expected a term before {token.text or 'the end'}")
        return token.text

    def _query(self, depth: int) -> Query:
        if depth > _DEEPEST:
            raise Diagnostic(Cause.INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES, "nested too deeply")
        self._skip_prefix_assignments()
        query = self._clause(depth)
        while operator := _OPERATORS.get(self._peek().keyword):
            self._take()
            if self._peek().keyword == "/":
                raise Diagnostic(Cause.UNSUPPORTED_BOOLEAN_MODIFIER, self._peek(1).text)
            query = Combined(operator, query, self._clause(depth))
        if self._peek().keyword == "prox":
            raise Diagnostic(Cause.PROXIMITY_NOT_SUPPORTED)
        return query

    def _skip_prefix_assignments(self) -> None:
        while self._peek().keyword == ">":
            self._take()
            self._take_term()
            if self._peek().keyword == "=":
                self._take()
                self._take_term()

    def _clause(self, depth: int) -> Query:
        if self._peek().keyword == "(":
            self._take()
            query = self._query(depth + 1)
            if self._take().keyword != ")":
                raise Diagnostic(Cause.QUERY_SYNTAX_ERROR, "a parenthesis is not closed")
            return query
        if self._peek(1).keyword not in _RELATIONS | _OTHER_RELATIONS:
            return self._counted(self._term(), "anything")
        index, relation = self._index(), self._relation()
        term = self._term()
        if relation != "any":
            return self._counted(term, index)
        words: list[Query] = [self._counted(word, index) for word in term.split()]
        return reduce(lambda left, right: Combined("or", left, right), words)

    def _index(self) -> Index:
        name = self._take_term()
        if index := _BY_NAME.get(name.rpartition(".")[2].lower()):
            return index
        raise Diagnostic(Cause.UNSUPPORTED_INDEX, name)

    def _relation(self) -> str:
        relation = self._take().keyword
        if relation not in _RELATIONS:
            raise Diagnostic(Cause.UNSUPPORTED_RELATION, relation)
        while self._peek().keyword == "/":
            self._take()
            modifier = self._take_term()
            if modifier.lower().removeprefix("cql.") not in _MODIFIERS:
                raise Diagnostic(Cause.UNSUPPORTED_RELATION_MODIFIER, modifier)
        return relation

    def _term(self) -> str:
        # People leave the quotation marks off a name of several words.
        words = [self._take_term()]
        while self._peek().is_term and self._peek().keyword not in _KEYWORDS:
            words.append(self._take_term())
        term = " ".join(words).strip()
        if not term:
            raise Diagnostic(Cause.EMPTY_TERM_UNSUPPORTED)
        _check_masks(term)
        return term.replace("\\*", " ").replace("\\", "")

    def _counted(self, term: str, index: Index) -> Clause:
        self.clause_count += 1
        if self.clause_count > _MOST_CLAUSES:
            raise Diagnostic(Cause.TOO_MANY_BOOLEAN_OPERATORS_IN_QUERY, str(_MOST_CLAUSES - 1))
        return Clause(term, index)


def _check_masks(term: str) -> None:
    """Only a closing * masks. A closing ? is let through, since doubtful dates end so."""
    for word in re.sub(r"\\.", "", term).split():
        if re.search(r"\?[^\W\d]", word):
            raise Diagnostic(Cause.MASKING_CHARACTER_NOT_SUPPORTED, "?")
        if re.search(r"\*\w", word):
            raise Diagnostic(Cause.MASKING_CHARACTER_IN_UNSUPPORTED_POSITION, word)
        if 0 <= word.find("*") < SHORTEST_STEM:
            raise Diagnostic(Cause.MASKED_WORDS_TOO_SHORT, str(SHORTEST_STEM))
