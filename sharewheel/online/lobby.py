"""Who is let into a study, and each one's visit from start to end."""

import asyncio
import secrets
import threading
import traceback
from queue import SimpleQueue
from time import monotonic
from typing import NamedTuple

from driving.recording_pool import STUDY_FILE
from driving.settings import SettingsStore, load_settings
from sharewheel.online.limits import ENROLMENTS, MOST_VISITS, Rate
from sharewheel.online.pages import Form, Page, notice
from sharewheel.online.pictures import Pictures
from sharewheel.online.stage import WebStage
from sharewheel.online.trainers import Trainers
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

_LINGER_SECONDS = 30  # that a visit's last page waits to be fetched
_COUNT_SECONDS = 2  # for which it is taken as known whether the study is full
_STATUS = {"taken": 403, "full": 403, "busy": 503}


class Refused(Exception):
    """Its argument is the key in words/online.toml of the page that says why."""


class Move(NamedTuple):
    """Someone has come to another part of the study, or has left."""

    participant: str
    where: str
    is_here: bool = True


class Lobby:
    """The visits to one study. Its coroutines run in the server's loop."""

    def __init__(self, study: PreparedStudy, pictures: Pictures):
        self.study, self.plan, self.words = study, study.materials.plan, study.materials.words
        self.visits: dict[str, Visit] = {}
        self.moves = SimpleQueue[Move]()  # for the terminal, which any thread may read
        self._pictures, self._settings = pictures, load_settings(study.folder)
        self._trainers = Trainers()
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

    def forget(self, visit: Visit) -> None:
        """After its last page. Their next request starts a new one."""
        if self.visits.get(visit.visitor.participant) is visit:
            del self.visits[visit.visitor.participant]

    async def close(self) -> None:
        """End every visit, and wait until its files are closed."""
        for visit in self.visits.values():
            visit.end()
        for thread in self._threads.copy():
            await asyncio.to_thread(thread.join)
        self._trainers.close()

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
        who, loop = visitor.participant, asyncio.get_running_loop()
        visit = Visit(visitor, self._settings, lambda where: self.moves.put(Move(who, where)))
        self.visits[who], visit.late = visit, form

        def run() -> None:
            where, page = self._to_the_end(visit, consents)
            self.moves.put(Move(who, where, is_here=False))
            visit.show(page)
            loop.call_soon_threadsafe(loop.call_later, _LINGER_SECONDS, self.forget, visit)
            self._threads.discard(thread)

        self._threads.add(thread := threading.Thread(target=run, daemon=True))
        thread.start()
        return visit

    def _to_the_end(self, visit: Visit, consents: bool) -> tuple[str, Page]:
        """How it ended, for the researcher and for them. Their files are closed by then."""
        try:
            return "Finished", self._take_part(visit, consents)
        except ParticipantLeft:
            return "Stopped for now", notice(self.words, "online.left", again=True)
        except Refused as refused:
            return f"Refused: {refused}", self.refusal(refused)
        except InUse as error:
            return str(error), self.refusal(Refused("busy"))
        except Exception as error:
            why = error if isinstance(error, SharewheelError) else traceback.format_exc()
            log.warning("%r cannot go on. %s", visit.visitor.participant, why)
            return "Cannot go on", notice(self.words, "online.trouble", 500, again=True)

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
                WebStage(
                    visit,
                    self.words,
                    self._pictures,
                    self._trainers,
                    SettingsStore(study.folder, {}),
                )
            )
        if not procedure.complete:
            return notice(self.words, "study.declined")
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
