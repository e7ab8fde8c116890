"""Mend UTF-8 that a program took for a one-byte character set and encoded again."""

import re
from collections.abc import Iterable

from imena.marc.plausibility import oddness

_WESTERN_TRAIL = "\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ"
_CYRILLIC_TRAIL = "\x98\xa0-\xbbЂ-ЏЁё-џҐґ‚„…†‡€‰‹‘’“”•–—™›№"
# It starts with one class of characters, which lets `re` skip through ordinary text.
SIGN = re.compile(
    f"[Â-ïРС](?:(?<=[Â-ß])[{_WESTERN_TRAIL}]|(?<=[à-ï])[{_WESTERN_TRAIL}]{{2}}"
    f"|(?<=[РС])[{_CYRILLIC_TRAIL}][РС][{_CYRILLIC_TRAIL}])"
)


def _bytes_of(code_page: str) -> dict[int, int]:
    return {ord(char): byte for byte in range(128, 256) for char in bytes([byte]).decode(code_page, "ignore")}


_MISTAKEN_FOR = (_bytes_of("cp1252"), _bytes_of("cp1251"))


def mended(texts: Iterable[str]) -> dict[str, str]:
    """Those texts of one record that were encoded twice, each with what it should be.

    An initial is too short to show it, so it is mended only when the whole record can be.
    """
    suspects = {text for text in texts if not text.isascii()}
    for table in _MISTAKEN_FOR:
        possible = {text: once for text in suspects if (once := _decoded_again(text, table))}
        sure = {
            text: once
            for text, once in possible.items()
            if SIGN.search(text) and oddness(once) < oddness(text)
        }
        if sure:
            found = possible if len(possible) == len(suspects) else sure
            further = mended(found.values())
            return {text: further.get(once, once) for text, once in found.items()}
    return {}


def _decoded_again(text: str, table: dict[int, int]) -> str:
    try:
        return text.translate(table).encode("latin-1").decode("utf-8")
    except UnicodeError:
        return ""
