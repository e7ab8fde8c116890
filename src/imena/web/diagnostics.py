"""SRU's numbered ways of saying that a request cannot be answered."""

from enum import IntEnum


class Cause(IntEnum):
    """The numbers of info:srw/diagnostic/1. Each name is the standard's message."""

    SYSTEM_TEMPORARILY_UNAVAILABLE = 2
    UNSUPPORTED_OPERATION = 4
    UNSUPPORTED_VERSION = 5
    UNSUPPORTED_PARAMETER_VALUE = 6
    MANDATORY_PARAMETER_NOT_SUPPLIED = 7
    UNSUPPORTED_PARAMETER = 8
    QUERY_SYNTAX_ERROR = 10
    TOO_MANY_CHARACTERS_IN_QUERY = 12
    INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES = 13
    UNSUPPORTED_INDEX = 16
    UNSUPPORTED_RELATION = 19
    UNSUPPORTED_RELATION_MODIFIER = 20
    EMPTY_TERM_UNSUPPORTED = 27
    MASKING_CHARACTER_NOT_SUPPORTED = 28
    MASKED_WORDS_TOO_SHORT = 29
    TOO_MANY_BOOLEAN_OPERATORS_IN_QUERY = 38
    PROXIMITY_NOT_SUPPORTED = 39
    UNSUPPORTED_BOOLEAN_MODIFIER = 46
    MASKING_CHARACTER_IN_UNSUPPORTED_POSITION = 49
    FIRST_RECORD_POSITION_OUT_OF_RANGE = 61
    UNKNOWN_SCHEMA_FOR_RETRIEVAL = 66
    UNSUPPORTED_RECORD_PACKING = 71
    XPATH_RETRIEVAL_UNSUPPORTED = 72
    SORT_NOT_SUPPORTED = 80
    STYLESHEETS_NOT_SUPPORTED = 110


class Diagnostic(Exception):
    def __init__(self, cause: Cause, details: str = "") -> None:
        super().__init__(cause.name, details)
        self.cause = cause
        self.details = details
        self.uri = f"info:srw/diagnostic/1/{cause.value}"
        self.message = cause.name.replace("_", " ").capitalize()
