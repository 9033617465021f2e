import pytest

from tests.studies import fix_the_secret


@pytest.fixture(autouse=True)
def _repeatable(monkeypatch):
    fix_the_secret(monkeypatch)
