"""The bundled rooms, plans, sprites and report template."""

from pathlib import Path

FOLDER = Path(__file__).parent
