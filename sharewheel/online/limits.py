"""What the server allows its visitors. `docs/online.md` states these limits."""

from time import monotonic

MOST_VISITS = 300  # participants at once
MOST_CONNECTIONS = 4 * MOST_VISITS
MOST_LINE_TESTS = 100  # at once, by those who have not yet consented
FORM_BYTES, MESSAGE_BYTES = 2**15, 2**10
MOST_BYTES = 500 * 10**6  # in one participant's folder, which is many hours of driving
FORM_SECONDS = 10  # in which a form must arrive
IDLE_SECONDS = 15 * 60  # with no input, after which someone's place and order are free again
SLOWEST_ROUND_TRIP = 0.35  # seconds, for the powered chair
QUIET_SECONDS = 0.5  # by which an echo may be late, before a chair that moves is stopped

# How many a second in the long run, and how many at once.
MESSAGES = 60, 240  # on one socket
REQUESTS = 10, 200  # of one participant
STRANGERS = 100, 1000  # the requests of all others together
ENROLMENTS = 2, MOST_VISITS


class Rate:
    """A token bucket."""

    def __init__(self, per_second: float, at_once: float):
        self._per_second, self._at_once = per_second, at_once
        self._tokens, self._counted = at_once, monotonic()

    def allows(self) -> bool:
        """Whether there may be one more now, which is then counted."""
        now = monotonic()
        earned, self._counted = (now - self._counted) * self._per_second, now
        self._tokens = min(self._at_once, self._tokens + earned)
        if allowed := self._tokens >= 1:
            self._tokens -= 1
        return allowed
