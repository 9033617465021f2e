"""Reading what a participant has typed."""

import re
import unicodedata

from world.files.text import decimal_point
from world.language.words import Words

LONGEST_NUMBER, LONGEST_TEXT = 15, 1000  # characters


def typed_number(
    words: Words, text: str, least: float | None, most: float | None, whole: bool
) -> int | float:
    """A number in any script's digits, or a ValueError that says in their words what is wrong.

    `1,234` is refused unless the word list's point is a comma.
    """
    text = unicodedata.normalize("NFKC", text).replace(words("common.decimal_point"), ".")
    try:
        text = decimal_point(text)
    except ValueError:
        text = ""
    if len(text) > LONGEST_NUMBER or not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text):
        raise ValueError(words("question.not_a_number"))
    number = float(text)
    if whole and not number.is_integer():
        raise ValueError(words("question.not_whole"))
    if least is not None and number < least:
        raise ValueError(words("question.too_low", least=words.number(least)))
    if most is not None and number > most:
        raise ValueError(words("question.too_high", most=words.number(most)))
    return int(number) if whole else number
