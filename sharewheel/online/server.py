"""Starting the server."""

import gc
import socket
import sys
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode

import uvicorn

from sharewheel.online.limits import MESSAGE_BYTES, MOST_CONNECTIONS, MOST_VISITS
from sharewheel.online.lobby import Move
from sharewheel.online.routes import application
from sharewheel.online.visitor import ANY_ID
from sharewheel.study.plan import Materials
from sharewheel.study.preparation import Progress, prepare
from world.errors import InputError
from world.files.storage import require_writable

_SWITCH_SECONDS = 0.002  # that a thread with much to compute may keep the others waiting
_FILES = MOST_CONNECTIONS + 4 * MOST_VISITS + 256  # open at once: sockets, locks and recordings


class Server:
    """A study that is ready to be served, on a port that is already its own."""

    def __init__(self, materials: Materials, folder: Path, host: str, port: int, show: Progress):
        self._socket = _listen(host, port)
        study = prepare(materials, folder, show)
        require_writable(folder)
        show("Drawing the rooms, and warming up")
        self._application, self._lobby = application(study)

    @property
    def link(self) -> str:
        """For participants, with `ID` where a recruiting site puts theirs."""
        host, port = self._socket.getsockname()[:2]
        host = socket.gethostname() if host in ("0.0.0.0", "::") else host
        parameter = self._lobby.plan.online.id_parameter
        query = f"?{urlencode({parameter: ANY_ID})}" if parameter else ""
        return f"http://{f'[{host}]' if ':' in host else host}:{port}/{query}"

    def next_move(self) -> Move:
        """Wait until someone moves on. Any thread may."""
        return self._lobby.moves.get()

    def run(self) -> None:
        """Serve until Ctrl-C."""
        _allow_open_files()
        sys.setswitchinterval(_SWITCH_SECONDS)
        gc.freeze()  # or each full collection would stop everyone to walk through the libraries
        settings = uvicorn.Config(
            self._application,
            log_level="error",  # its other lines hold addresses
            access_log=False,
            server_header=False,
            limit_concurrency=MOST_CONNECTIONS,
            timeout_graceful_shutdown=2,
            ws="websockets-sansio",
            ws_max_size=MESSAGE_BYTES,
            ws_per_message_deflate=False,
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(settings).run([self._socket])


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listening = socket.create_server((host, port), family=family, backlog=MOST_CONNECTIONS)
    except (OSError, UnicodeError, TypeError) as error:
        why = str(getattr(error, "strerror", error)).partition(" (while")[0]
        mend = "Use another --port or --host."
        raise InputError(f"Cannot listen on {host:.100}, port {port} ({why}). {mend}") from None
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return listening


def _allow_open_files() -> None:
    if sys.platform != "win32":
        import resource

        usual, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError):  # the system allows fewer
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(usual, _FILES), most))
