import shutil

import pytest

from tests.studies import fix_the_secret

OFFLINE = "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
OFFLINE += "--disable-component-update --disable-sync"


@pytest.fixture(autouse=True)
def _repeatable(monkeypatch):
    fix_the_secret(monkeypatch)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    assert shutil.which("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=OFFLINE.split()
        )
