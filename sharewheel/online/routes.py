"""What the server answers. Every address in a page is relative, so it works under any path."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from urllib.parse import parse_qsl, urlsplit

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket

from driving.drive import Drive
from driving.session import warm_up
from sharewheel.online import limits
from sharewheel.online.line import BROKE_THE_RULES, GONE, MOVED_ON, Line, measure
from sharewheel.online.lobby import Lobby, Refused
from sharewheel.online.pages import Form, Page, notice, render
from sharewheel.online.pictures import Pictures
from sharewheel.online.visit import Visit
from sharewheel.online.visitor import Visitor
from sharewheel.study.goals import goals_of
from sharewheel.study.preparation import PreparedStudy
from world.errors import InputError, SharewheelError, log

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # the link holds the id
}


def application(study: PreparedStudy) -> tuple[Starlette, Lobby]:
    """The study as an ASGI application, with its lobby. Its pictures are drawn now."""
    pictures = Pictures(study.materials)
    _warm_up(study)
    door = _Door(Lobby(study, pictures), pictures)

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        yield
        await door.lobby.close()

    routes = [
        Route("/", door.page, methods=["GET", "POST"]),
        Route("/static/{name}", door.static),
        WebSocketRoute("/line", door.line),
        WebSocketRoute("/line-test", door.line_test),
    ]
    return Starlette(routes=routes, lifespan=lifespan), door.lobby


def _warm_up(study: PreparedStudy) -> None:
    """Load and compile now what the first participant would otherwise make everyone wait for."""
    materials = study.materials
    for condition in materials.plan.conditions:
        goals, course = materials.plan.rounds_of(condition).goals, study.course(condition)
        for room in materials.rooms_of(condition.name):
            helper = study.assistant(condition, room)
            for goal in [[], *([name] for name in goals_of(room, goals))]:
                own = course._replace(goals=goal)
                warm_up(Drive(room, "warm-up", "simulated", assistant=helper, course=own))


class _Door:
    def __init__(self, lobby: Lobby, pictures: Pictures):
        self.lobby, self._plan, self._words, self._pictures = (
            lobby,
            lobby.plan,
            lobby.words,
            pictures,
        )
        self._strangers, self._line_tests = limits.Rate(*limits.STRANGERS), 0
        consent, welcome = self._plan.consent.strip(), self._words("online.start_text")
        more = {
            "asks": bool(consent),
            "tests_line": any(room.chair for room in lobby.study.materials.rooms),
        }
        self._first = Page("consent", self._words("study.consent"), consent or welcome, more)

    async def page(self, request: Request) -> Response:
        """The one address of every page: it shows wherever this visitor is."""
        try:
            visitor = Visitor.of(request, self._plan)
        except InputError:
            return self._html(notice(self._words, "online.bad_link", 400))
        try:
            if not self._within_rate(visitor):
                return self._html(notice(self._words, "online.busy", 429, again=True))
            if request.method == "POST":
                return await self._post(request, visitor)
            response = await self._get(visitor, request.method)
        except Refused as refused:
            return self._html(self.lobby.refusal(refused))
        except SharewheelError as error:
            log.warning("%r cannot go on. %s", visitor.participant, error)
            return self._html(notice(self._words, "online.trouble", 500, again=True))
        secure = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
        visitor.remember(response, self._plan, secure)
        return response

    async def static(self, request: Request) -> Response:
        """The scripts, the style and the pictures, which are the same in every condition."""
        if (file := self._pictures.files.get(request.path_params["name"])) is None:
            raise HTTPException(404)
        headers = _HEADERS | {"ETag": file.tag, "Cache-Control": "no-cache"}
        if request.headers.get("if-none-match") == file.tag:
            return Response(None, 304, headers)
        return Response(file.content, 200, headers, file.kind)

    async def line(self, socket: WebSocket) -> None:
        with suppress(InputError, *GONE):
            visitor = Visitor.of(socket, self._plan)
            if not (_is_own_page(socket) and self._within_rate(visitor)):
                return await socket.close(BROKE_THE_RULES)
            await socket.accept()
            if visit := self.lobby.present(visitor):
                return await visit.connect(Line(socket))
            await socket.close(MOVED_ON)
        return None

    async def line_test(self, socket: WebSocket) -> None:
        """Before consent: whether the line is quick enough for the powered chair."""
        has_room = self._line_tests < limits.MOST_LINE_TESTS and self._strangers.allows()
        if not (has_room and _is_own_page(socket)):
            return await socket.close(BROKE_THE_RULES)
        self._line_tests += 1
        try:
            with suppress(*GONE):
                await socket.accept()
                await socket.send_json(
                    {"quick": await measure(socket) <= limits.SLOWEST_ROUND_TRIP}
                )
                await socket.close()
        finally:
            self._line_tests -= 1
        return None

    def _within_rate(self, visitor: Visitor) -> bool:
        visit = self.lobby.present(visitor)
        return (visit.rate if visit else self._strangers).allows()

    async def _get(self, visitor: Visitor, method: str) -> Response:
        if (visit := await self.lobby.find(visitor)) is None:
            await self.lobby.require_place()
            return self._html(self._first)
        waiting = Page("waiting", self._words("online.waiting"), self._words("online.waiting_text"))
        page = await visit.current_page() or waiting
        if page.ends and method == "GET":
            self.lobby.forget(visit)
        return self._html(page, visit)

    async def _post(self, request: Request, visitor: Visitor) -> Response:
        if not _is_own_page(request):
            raise HTTPException(403)
        form = await _form(request)
        visit = await self.lobby.find(visitor, form) if visitor.has_cookie else None
        if visit:
            await visit.submit(form)
        elif "decline" in form:
            return self._html(notice(self._words, "online.declined"))
        elif not visitor.has_cookie:
            return self._html(notice(self._words, "online.no_cookie", 400, again=True))
        elif "agree" in form and form.get("turn") == self._first.turn:
            await (await self.lobby.enrol(visitor)).current_page()
        return Response(None, 303, _HEADERS | {"Location": f"./?{request.url.query}".rstrip("?")})

    def _html(self, page: Page, visit: Visit | None = None) -> Response:
        text = render(page, self._words, visit.settings if visit else None)
        headers = _HEADERS | {"Cache-Control": "no-store", "X-Turn": page.turn}
        return HTMLResponse(text, page.status, headers)


def _is_own_page(request: HTTPConnection) -> bool:
    """Whether it comes from a page of this server. Only a form may leave its origin out."""
    origin, headers = request.headers.get("origin"), request.headers
    if origin is None:
        return request.scope["type"] == "http"
    with suppress(ValueError):
        host = urlsplit(origin).netloc.lower()
        return bool(host) and host in (
            headers.get(h, "").lower() for h in ("host", "x-forwarded-host")
        )
    return False


async def _form(request: Request) -> Form:
    body = b""
    try:
        async with asyncio.timeout(limits.FORM_SECONDS):
            async for chunk in request.stream():
                if len(body := body + chunk) > limits.FORM_BYTES:
                    raise HTTPException(413)
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408) from None
    return dict(parse_qsl(body.decode(errors="replace"), keep_blank_values=True))
