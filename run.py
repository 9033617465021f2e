"""Run sharewheel with nothing but Python: `python run.py demo`, or `python run.py test`.

The first run makes a virtual environment in `.venv` and installs the project there. The arguments
go on to the `sharewheel` command, or after `test` to pytest.
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(testing: bool) -> None:
    """Do nothing if what is installed still fits the project's requirements."""
    pins = ROOT / "constraints.txt"
    wanted = (ROOT / "pyproject.toml").read_bytes() + pins.read_bytes() + os.fsencode(ROOT)
    digest = hashlib.sha256(wanted).hexdigest()[:12]
    marks = [HOME / f"installed-{extra}-{digest}" for extra in ("game", "test")][: 1 + testing]
    if PYTHON.exists() and all(mark.exists() for mark in marks):
        return
    print(f"Installing into {HOME}. This takes a minute or two, once.", file=sys.stderr, flush=True)
    venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pip += ["--prefer-binary", "--editable", ".[test]" if testing else "."]
    if subprocess.call([*pip, "--constraint", pins.name], cwd=ROOT, stdout=sys.stderr):
        print("The tested versions did not install. Trying any that fit.", file=sys.stderr)
        subprocess.check_call(pip, cwd=ROOT, stdout=sys.stderr)
    for mark in marks:
        mark.touch()


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        print("sharewheel needs Python 3.11 or newer.", file=sys.stderr)
        return 2
    arguments = sys.argv[1:]
    testing = arguments[:1] == ["test"]
    try:
        install(testing)
    except (OSError, subprocess.CalledProcessError) as error:
        mend = "It needs the network, a folder that it may write to, and Python's venv module."
        print(f"Installing failed: {error}\n{mend}", file=sys.stderr)
        return 2
    command = [str(PYTHON), "-m", "sharewheel", *arguments]
    if testing:
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "pytest", "-n", "auto", "--maxprocesses=4", *arguments[1:]]
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the command to handle
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main())
