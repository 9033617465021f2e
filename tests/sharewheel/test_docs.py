"""The docs' blocks marked `sh` and `python` are run in turn; `console` ones are not."""

import doctest
import inspect
import re
import runpy
import shlex
import shutil
import threading
from importlib import import_module
from pathlib import Path

import pytest

import sharewheel
from synthesis.storm import second_check as storm
from tests.command import ROOT, run, run_json
from tests.reports import hasty_figures
from world.machine import worker

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(sh|python)", text_of(p))], ids=lambda p: p.name
)
@hasty_figures()
def test_examples(page):
    """A block whose first line names a file is saved as that file."""
    if ".nm" in text_of(page) and not storm.installed():
        pytest.skip("needs stormpy")
    shutil.copytree(ROOT / "recordings" / "examples", "recordings/examples")
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", text_of(page), re.DOTALL):
        if named := re.match(r"(?:#|//) (\S+\.\w+)\n", block):
            Path(named[1]).write_text(block, encoding="utf-8")
        elif kind == "python":
            exec(block, {})
        elif kind == "sh":
            for line in block.replace("\\\n", " ").splitlines():
                program, *arguments = shlex.split(
                    line.replace("python run.py", "sharewheel"), comments=True
                )
                assert program == "sharewheel"
                said = run(*arguments).stdout
                assert said and (page.name != "README.md" or "no longer" not in said)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)", text_of(page)):
        assert (page.parent / file).exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", text_of(page.parent / file))
            assert anchor in [
                re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings
            ]


def test_the_api_reference_is_current():
    pytest.importorskip("gymnasium")
    made = runpy.run_path(ROOT / "docs" / "api_reference.py")["reference"]()
    assert made == text_of(ROOT / "docs" / "api.md"), "run python docs/api_reference.py"


@pytest.mark.parametrize("name", [*sharewheel.__all__, "environment"])
def test_each_public_name_has_an_example_that_runs(name):
    if name == "environment":
        pytest.importorskip("gymnasium")
        module = import_module("sharewheel.environment")
        things = {name: getattr(module, name) for name in module.__all__}
    else:
        things = {name: getattr(sharewheel, name)}
    for name, thing in things.items():
        known = {"sharewheel": sharewheel, **things}
        test = doctest.DocTestParser().get_doctest(inspect.getdoc(thing), known, name, None, None)
        results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
        assert results.attempted and not results.failed


def test_the_demo(monkeypatch):
    sent, call = [], worker.call

    def watched(function, *arguments, **options):
        if threading.current_thread() is not threading.main_thread():
            sent.extend(arguments)
        return call(function, *arguments, **options)

    monkeypatch.setattr(worker, "call", watched)
    found = run_json("demo", "--out", "d")
    assert sent and all(isinstance(path, Path) for files in sent for path in files.values())
    rates = found["success_rate"]
    assert rates["unassisted"] < 0.8 < 0.9 < rates["assisted"]
    crashes = found["crash_rate"]
    assert found["drift"] > 0 and crashes["protocol"]["hasty"] < 0.08
    assert max(crashes["guard"].values()) <= 0.15 < min(crashes["alone"].values())
    assert Path(found["files"]["gif"]).read_bytes().startswith(b"GIF89a")
    assert "Promised against observed" in text_of(Path(found["files"]["report"]))
    assert run_json("verify", "living-room", "--protocol", found["files"]["protocol"])["specs"][0][
        "holds"
    ]


def test_the_example_recordings_are_simulated():
    recordings = sharewheel.load_recordings(ROOT / "recordings" / "examples")
    assert {recording.header.source for recording in recordings} == {"simulated"}
