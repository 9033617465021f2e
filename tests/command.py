"""Running the real command line in another process."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
SHAREWHEEL = [sys.executable, "-m", "sharewheel"]
SAFE = '[!"crash" U "target"]'


def run(*arguments, status=0, **options):
    """Run `sharewheel`, and insist on the exit status and on no traceback."""
    command = [*SHAREWHEEL, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=280, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def run_json(*arguments, **options):
    return json.loads(run(*arguments, "--json", **options).stdout)
