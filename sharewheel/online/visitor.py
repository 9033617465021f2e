"""Who is asking. The id is in the link or is made, and a key in a cookie shows it is theirs."""

import hashlib
import re
import secrets
from contextlib import suppress
from typing import NamedTuple, Self

from starlette.requests import HTTPConnection
from starlette.responses import Response

from sharewheel.study.plan import Plan
from world.errors import InputError
from world.files.storage import participant_id

ANY_ID = "ID"  # in the link that the server prints, which may be passed on to everyone as it is
_COOKIE = re.compile(r"([0-9a-f]{64})-((?:[0-9a-f]{2}){1,256})")  # the key, and the id's bytes
_COOKIE_SECONDS = 90 * 24 * 3600
_UNFILLED = re.compile(r"\{\{.*\}\}|\$\{.*\}|%.*%")  # a recruiting site's placeholder for an id


class Visitor(NamedTuple):
    """Nothing of them is kept here before they consent."""

    participant: str
    key: str
    has_cookie: bool

    @classmethod
    def of(cls, request: HTTPConnection, plan: Plan) -> Self:
        """Raises an InputError if the link holds something that cannot be an id."""
        cookie = _COOKIE.fullmatch(request.cookies.get(_cookie_name(plan), ""))
        key, named = secrets.token_hex(32), f"web-{secrets.token_hex(5)}"
        if cookie:
            with suppress(UnicodeDecodeError):
                key, named = cookie[1], bytes.fromhex(cookie[2]).decode()
        if parameter := plan.online.id_parameter:
            given = request.query_params.get(parameter, "").strip()
            named = named if given in ("", ANY_ID) else given
        if _UNFILLED.fullmatch(named):
            raise InputError("The link has a placeholder in place of an id.")
        return cls(participant_id(named), key, cookie is not None)

    @property
    def key_digest(self) -> str:
        """What is stored, so that a copy of the study's folder lets nobody in."""
        return hashlib.sha256(f"{self.key} {self.participant}".encode()).hexdigest()

    def remember(self, response: Response, plan: Plan, secure: bool) -> None:
        """With no path given, a browser keeps the cookie to the path that a proxy serves."""
        value = f"{self.key}-{self.participant.encode().hex()}"
        response.set_cookie(
            _cookie_name(plan), value, _COOKIE_SECONDS, path=None, secure=secure, httponly=True
        )


def _cookie_name(plan: Plan) -> str:
    """Browsers do not tell ports apart, so each study has a name of its own."""
    return f"sharewheel-{hashlib.sha256(plan.name.encode()).hexdigest()[:8]}"
