"""A plan's `[online]` table: how participants come from a recruiting site, and go back to it."""

from typing import Annotated

from pydantic import Field, HttpUrl, ValidationError, field_validator

from sharewheel.study.typed_text import ONE_LINE
from world.files.documents import Schema, Whole


class Recruiting(Schema):
    """Only `serve` reads these keys, and all of them may change while a study runs."""

    id_parameter: Annotated[str, Field(max_length=64), ONE_LINE] = ""  # of the link
    completion_url: Annotated[str, Field(max_length=2000), ONE_LINE] = ""
    completion_code: Annotated[str, Field(max_length=200), ONE_LINE] = ""
    participants: Annotated[Whole, Field(ge=1)] | None = None  # it is full after so many

    @field_validator("id_parameter")
    @classmethod
    def _fits_a_link(cls, name: str) -> str:
        if not all(letter.isascii() and (letter.isalnum() or letter in "_-.") for letter in name):
            raise ValueError('give only the name that stands before the =, such as "PROLIFIC_PID".')
        return name

    @field_validator("completion_url")
    @classmethod
    def _web_address(cls, address: str) -> str:
        try:
            return address and str(HttpUrl(address))
        except ValidationError:
            raise ValueError("give a whole address that begins with https://.") from None
