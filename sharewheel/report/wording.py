"""How numbers are written on the page."""

import json
import math
from collections.abc import Callable, Mapping
from decimal import Decimal

from assistants.protocol.protocol import promised_percent


def shown(value: float | None, how: str) -> str:
    """A number in the format `how`, with a true minus sign, or a dash for None."""
    return (
        "–"
        if value is None
        else format(value + 0.0 if "f" in how else value, how).replace("-", "−")
    )


def p_value(p: float, equals: str = "") -> str:
    """Never rounded across 0.05."""
    if p < 0.001:
        return "<\u00a00.001"
    digits = next((n for n in range(3, 9) if (round(p, n) < 0.05) == (p < 0.05)), 9)
    return f"{equals}\u00a0{p:.{digits}f}".strip()


def at_most(chance: float) -> str:
    """Rounded up, so that a promise never looks better than it is."""
    return f"{math.ceil((chance - 1e-8) * 1000) / 10:.1f}%"


def at_least(chance: float) -> str:
    """Rounded down, for the same reason."""
    return promised_percent(chance, 1)


def large(count: int) -> str:
    """A count that may be too large for a float."""
    return f"{count:,}" if count < 10**9 else f"{Decimal(count):.1e}".replace("e+", "e")


def of(count: int, thing: str) -> str:
    """As in "1 episode" or "2 episodes"."""
    return f"{count:,} {thing}{'s' * (count != 1)}"


def settings(options: Mapping[str, object]) -> str:
    """An assistant's options, as in `reach = 2, mode = "soft"`."""
    return ", ".join(f"{name} = {json.dumps(v, ensure_ascii=False)}" for name, v in options.items())


FILTERS: dict[str, Callable[..., str]] = {
    write.__name__: write for write in (shown, p_value, at_most, at_least, large, of, settings)
}
