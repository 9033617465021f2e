"""Who is let into a study, and each one's visit from start to end."""

import asyncio
import secrets
import threading
from time import monotonic

from driving.recording_pool import STUDY_FILE
from driving.settings import SettingsStore, load_settings
from sharewheel.online.limits import ENROLMENTS, MOST_VISITS, Rate
from sharewheel.online.pages import Form, Page, notice
from sharewheel.online.pictures import Pictures
from sharewheel.online.stage import WebStage
from sharewheel.online.visit import Visit
from sharewheel.online.visitor import Visitor
from sharewheel.study.enrolment import Enrolment
from sharewheel.study.locks import InUse
from sharewheel.study.participation import Participation, taking_part
from sharewheel.study.preparation import PreparedStudy
from sharewheel.study.procedure import Procedure
from sharewheel.study.roll import Roll, calling_roll
from sharewheel.study.stage import ParticipantLeft
from world.errors import SharewheelError, log
from world.files.storage import file_name

_LINGER_SECONDS = 5  # that a visit's last page stays, after which a request starts a new visit
_COUNT_SECONDS = 2  # for which it is taken as known whether the study is full
_STATUS = {"taken": 403, "full": 403, "busy": 503}


class Refused(Exception):
    """Its argument is the key in words/online.toml of the page that says why."""


class Lobby:
    """The visits to one study. Its coroutines run in the server's loop."""

    def __init__(self, study: PreparedStudy, pictures: Pictures):
        self.study, self.plan, self.words = study, study.materials.plan, study.materials.words
        self.visits: dict[str, Visit] = {}
        self._pictures, self._settings = pictures, load_settings(study.folder)
        self._threads: set[threading.Thread] = set()
        self._enrolments = Rate(*ENROLMENTS)
        self._full, self._counted = False, -float(_COUNT_SECONDS)

    def refusal(self, refused: Refused) -> Page:
        (why,) = refused.args
        return notice(self.words, f"online.{why}", _STATUS[why], again=why == "busy")

    def present(self, visitor: Visitor) -> Visit | None:
        """Their visit, if it is under way."""
        visit = self.visits.get(visitor.participant)
        return visit if visit and _same(visit.visitor.key_digest, visitor) else None

    async def find(self, visitor: Visitor, form: Form | None = None) -> Visit | None:
        """Their visit, which goes on if it had stopped. None for someone who has not enrolled."""
        path = self.study.folder / file_name(visitor.participant) / STUDY_FILE
        if visitor.participant not in self.visits:
            stored = await asyncio.to_thread(lambda: path.exists() and Enrolment.read(path))
            if not stored:
                return None
            if not _same(stored.key_digest, visitor):
                raise Refused("taken")
        return self._visit(visitor, form or {})

    async def enrol(self, visitor: Visitor) -> Visit:
        """They have consented."""
        await self.require_place()
        if not self._enrolments.allows():
            raise Refused("busy")
        return self._visit(visitor, {}, consents=True)

    async def require_place(self) -> None:
        """For a newcomer. The last word on it is spoken as they enrol."""
        if len(self.visits) >= MOST_VISITS:
            raise Refused("busy")
        if self.plan.online.participants and monotonic() - self._counted > _COUNT_SECONDS:
            self._counted = monotonic()
            await asyncio.to_thread(self._count)
        if self._full:
            raise Refused("full")

    async def close(self) -> None:
        """End every visit, and wait until its files are closed."""
        for visit in self.visits.values():
            visit.end()
        for thread in list(self._threads):
            await asyncio.to_thread(thread.join)

    def _count(self) -> None:
        with calling_roll(self.study.folder) as roll:
            self._full = self._is_full(roll)

    def _is_full(self, roll: Roll) -> bool:
        people = (name for name, entry in roll.entries.items() if entry.source != "simulated")
        most = self.plan.online.participants
        return most is not None and sum(map(roll.counts, people)) >= most

    def _visit(self, visitor: Visitor, form: Form, consents: bool = False) -> Visit:
        if visit := self.present(visitor):
            return visit
        if visitor.participant in self.visits:
            raise Refused("taken")
        if len(self.visits) >= MOST_VISITS:
            raise Refused("busy")
        visit = self.visits[visitor.participant] = Visit(visitor, self._settings)
        visit.late, loop = form, asyncio.get_running_loop()

        def forget() -> None:
            del self.visits[visitor.participant]
            self._threads.discard(thread)

        def run() -> None:
            visit.show(self._last_page(visit, consents))
            loop.call_soon_threadsafe(loop.call_later, _LINGER_SECONDS, forget)

        self._threads.add(thread := threading.Thread(target=run, daemon=True))
        thread.start()
        return visit

    def _last_page(self, visit: Visit, consents: bool) -> Page:
        """Take them through all that is left. Their files are closed when this returns."""
        who, words = visit.visitor.participant, self.words
        try:
            visit.where, page = "Finished", self._take_part(visit, consents)
        except ParticipantLeft:
            visit.where, page = "Stopped for now", notice(words, "online.left", again=True)
        except (Refused, InUse) as refused:
            why = refused if isinstance(refused, Refused) else Refused("busy")
            visit.where, page = f"Refused: {refused}", self.refusal(why)
        except Exception as error:
            log.warning(
                "%r cannot go on. %s", who, error, exc_info=not isinstance(error, SharewheelError)
            )
            visit.where, page = "Cannot go on", notice(words, "online.trouble", 500, again=True)
        return page

    def _take_part(self, visit: Visit, consents: bool) -> Page:
        study, visitor = self.study, visit.visitor
        with taking_part(study.materials, visitor.participant, "keyboard", study.folder) as taking:
            if consents and not taking.stored:
                self._enrol(taking, visitor)
            if not (taking.stored and _same(taking.enrolment.key_digest, visitor)):
                raise Refused("taken")
            procedure = Procedure(study, taking, mid_round=True)
            key = "online.again" if procedure.complete else "study.thanks"
            procedure.run(
                WebStage(visit, self.words, self._pictures, SettingsStore(study.folder, {}))
            )
        return notice(self.words, key, completion=self.plan.online)

    def _enrol(self, taking: Participation, visitor: Visitor) -> None:
        with calling_roll(self.study.folder) as roll:
            if self._is_full(roll):
                raise Refused("full")
            taking.enrolment = taking.enrolment.model_copy(
                update={"key_digest": visitor.key_digest}
            )
            if self.plan.consent.strip():
                taking.record_consent(True)
            else:
                taking.store()
            roll.note(taking.enrolment, [])


def _same(key_digest: str, visitor: Visitor) -> bool:
    return secrets.compare_digest(key_digest.encode(), visitor.key_digest.encode())
