"""What can be checked without the network. `.ci/installed` tries the real wheel."""

import runpy
import sys
import tomllib
from pathlib import Path

import pytest

from tests.command import ROOT, run_apart

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_the_list_without_storm_lacks_only_that():
    listed = (ROOT / "requirements-no-storm.txt").read_text(encoding="utf-8").splitlines()[1:]
    assert listed == [need for need in PROJECT["dependencies"] if "stormpy" not in need]


def test_a_users_own_modules_are_not_taken_for_ours():
    for name in (
        "assets",
        "assistants",
        "driving",
        "game",
        "learning",
        "synthesis",
        "world",
        "typer",
    ):
        Path(f"{name}.py").write_text("raise SystemExit(9)", encoding="utf-8")
    assert "living-room" in run_apart("rooms").stdout


@pytest.mark.parametrize(
    ("refused", "said"),
    [("stormpy", "without stormpy"), ("constraints", "any that fit"), ("numba", None)],
)
def test_run_py_goes_on_as_far_as_it_can(monkeypatch, capsys, tmp_path, refused, said):
    script, installed = runpy.run_path(ROOT / "run.py")["install"].__globals__, []

    def pip(*arguments):
        if any(argument.startswith(refused) for argument in arguments):
            return "No matching distribution"
        installed.extend(arguments)
        return ""

    script.update(HOME=tmp_path, PYTHON=Path(sys.executable), pip=pip)
    monkeypatch.setattr("venv.create", lambda *_, **__: None)
    if not said:
        with pytest.raises(OSError, match="No matching"):
            script["install"](False)
        assert not list(tmp_path.iterdir())
        return
    script["install"](False)
    assert said in capsys.readouterr().err
    assert {"numba>=0.61", "--editable"} <= set(installed)
    script["install"](False)
    assert not capsys.readouterr().err
