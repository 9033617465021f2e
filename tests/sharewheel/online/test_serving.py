"""The server, through forms and sockets."""

import json
import shutil
from pathlib import Path

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

import sharewheel
from driving.session import Input, Session
from sharewheel.online import limits
from sharewheel.online.line import BROKE_THE_RULES, MOVED_ON, REPLACED
from sharewheel.online.pages import Page, render
from sharewheel.study.participation import taking_part
from sharewheel.study.plan import load_plan
from sharewheel.study.preparation import prepare
from sharewheel.study.procedure import Procedure
from tests.command import refusal, run
from tests.desktop import until
from tests.serving import LANE, ONLINE, Guest, served
from tests.studies import (
    QUESTIONS,
    Watched,
    change_plan,
    conditions,
    enrol_alike,
    study_in,
    take_part,
    write_plan,
)

CONSENT = 'consent = "May <b>we</b>?"'


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr("sharewheel.online.lobby._COUNT_SECONDS", 0)
    monkeypatch.setattr("driving.session._LAST_BANNER_SECONDS", 0)


def small_plan(tables="", top=CONSENT, online=ONLINE):
    Path("lane.toml").write_text(LANE, encoding="utf-8")
    write_plan(conditions(a="none") + tables + online, top, '"lane.toml"', (0, 1, 1))


def drive_out(guest):
    with guest.to_the_wheel().driving() as wheel, pytest.raises(ConnectionClosed) as closed:
        wheel.press("up", "up", "up")
        wheel.until(lambda _: False)
    assert closed.value.rcvd.code == MOVED_ON
    return guest.reload()


def files():
    return {path: path.read_bytes() for path in Path("s").rglob("*") if path.is_file()}


def steps_of(folder):
    recordings = sharewheel.load_recordings(folder)
    return [
        (e.number, s.key, s.command, s.after, s.allowance)
        for r in recordings
        for e in r.episodes
        for s in e.steps
    ]


def test_a_participant_goes_from_consent_to_the_code_and_pools_with_a_lab():
    small_plan(QUESTIONS)
    with served() as address:
        guest, pages = Guest(address, "=Zoë <i>"), []
        assert "May &lt;b&gt;we&lt;/b&gt;?" in guest.page.text
        assert "Please type 18 or more" in guest.agree().send(answer="17").page.text
        drive_out(guest.send(answer="٤٢"))
        for answer in ("22", "21", "1"):
            pages.append(guest.page.text)
            guest.send(answer=answer)
        assert not any("C0DE-42" in page for page in [*pages, guest.page.text])
        assert "C0DE-42" in guest.send(answer="<script>\r\n=1").page.text
        assert guest.reload().title == "You have taken part already"
        assert "C0DE-42" in guest.page.text
    take_part("lab")
    (person,) = [p for p in study_in("s").people if p.source == "keyboard"]
    assert (person.name, person.consent.given, person.left_out) == ("=Zoë <i>", True, None)
    answers = [answer.value for r in person.recordings for answer in r.answers]
    assert answers == [42, 21, "=left", "<script>\n=1"]


def test_whoever_does_not_consent_leaves_nothing():
    small_plan(online=ONLINE + "participants = 5")
    with served() as address:
        Guest(address, "first")
        before, guest = files(), Guest(address, "no")
        assert guest.send(turn="of another text", agree="").title == "Before we begin"
        assert "nothing about you is stored" in guest.send(decline="").page.text
        guest.reload().client.cookies.clear()
        assert guest.agree().title == "This study needs a cookie"
        for bad in ("{{%PROLIFIC_PID%}}", "x" * 65, "a\nb"):
            assert Guest(address, bad).page.status_code == 400
    assert files() == before
    assert not [path for path in Path("s").iterdir() if path.is_dir()]


def test_a_consent_that_the_plan_has_gained_is_asked_for_and_a_refusal_earns_no_code():
    small_plan(top="")
    with served() as address:
        guest = Guest(address, "p").to_the_wheel()
    small_plan()
    with served() as address:
        assert "May &lt;b&gt;we" in guest.visit(address).page.text
        assert "C0DE-42" not in guest.send(decline="").page.text
        assert study_in("s").people[0].left_out == "declined consent"
        assert "C0DE-42" in drive_out(guest.reload()).page.text


def test_an_id_is_made_where_the_link_has_none_and_is_kept():
    small_plan(top="", online='[online]\ncompletion_url = "https://example.org/done?cc=1&x=2"')
    with served() as address:
        guest, other = Guest(address), Guest(address).agree()
        assert "example.org" not in other.page.text
        assert 'href="https://example.org/done?cc=1&amp;x=2"' in drive_out(guest).page.text
    assert sorted(bool(person.left_out) for person in study_in("s").people) == [False, True]


def test_the_printed_link_lets_everyone_in_under_an_id_of_their_own():
    small_plan()
    with served() as address:
        for _ in range(2):
            assert "C0DE-42" in drive_out(Guest(address, "ID")).page.text
    assert [person.name[:4] for person in study_in("s").finished] == ["web-"] * 2


@pytest.mark.parametrize(
    ("words", "direction"),
    [
        ('[online]\nlanguage = "ar"', "rtl"),
        ('[online]\nlanguage = "he-IL"', "rtl"),
        ('[common]\ncontinue = "המשך"', "rtl"),
        ('[online]\nlanguage = "ug-Latn"', "ltr"),
        ('[online]\nlanguage = "de"', "ltr"),
    ],
)
def test_a_page_has_the_direction_of_its_language_however_little_is_translated(words, direction):
    Path("words.toml").write_text(words, encoding="utf-8")
    small_plan(top='words = "words.toml"')
    assert f'dir="{direction}"' in render(Page("consent", ""), load_plan("plan.toml").words)


def test_an_id_alone_lets_nobody_in():
    small_plan()
    take_part("lab")
    with served() as address:
        early = Guest(address, "p")
        owner = Guest(address, "p").to_the_wheel()
        for stranger in (Guest(address, "p"), early.agree(), Guest(address, "lab")):
            assert stranger.page.status_code == 403
            with stranger.socket() as opened, pytest.raises(ConnectionClosed):
                opened.recv(5)
    (key,) = owner.client.cookies.values()
    assert not any(key[:64].encode() in content for content in files().values())
    with served() as address:
        assert Guest(address, "p").page.status_code == 403
        assert owner.visit(address).to_the_wheel()


def test_only_its_own_pages_may_connect_and_no_route_gives_files():
    small_plan()
    with served() as address:
        guest = Guest(address, "p").to_the_wheel()
        for route in ("line", "line-test"):
            for origin in ("", "null", "http://127.0.0.1:1", "https://example.org"):
                with pytest.raises(InvalidStatus):
                    guest.socket(route, origin).__enter__()
        foreign = guest.client.post(guest.link, headers={"Origin": "https://example.org"})
        assert foreign.status_code == 403
        for path in ("p/study.json", "static/..%2Fplans%2Fpaper.toml", "static/base.html", "docs"):
            assert guest.client.get(address + path).status_code == 404
        assert "default-src 'self'" in guest.page.headers["content-security-policy"]
        assert "httponly" in guest.page.headers["set-cookie"].lower()


def test_a_full_study_has_a_place_again_when_someone_drops_out(monkeypatch):
    small_plan(online=ONLINE + "participants = 2")
    take_part("pilot")
    with served() as address:
        drive_out(Guest(address, "done"))
        slow, leaver = Guest(address, "slow"), Guest(address, "leaver").to_the_wheel()
        assert Guest(address, "late").title == slow.agree().title == "This study is full"
        monkeypatch.setattr("sharewheel.online.visit.IDLE_SECONDS", 0)
        with leaver.socket():
            until(lambda: Guest(address, "late").title == "Before we begin")
    assert {path.name for path in Path("s").iterdir() if path.is_dir()} == {
        "pilot",
        "done",
        "leaver",
    }


def test_sizes_rates_and_numbers_have_limits(monkeypatch):
    small_plan()
    monkeypatch.setattr("sharewheel.online.lobby.MOST_VISITS", 1)
    monkeypatch.setattr(limits, "STRANGERS", (0, 6))
    monkeypatch.setattr("sharewheel.online.line.MESSAGES", (0, 5))
    with served() as address:
        guest = Guest(address, "p").to_the_wheel()
        assert [Guest(address, "q").page.status_code for _ in range(5)] == [503] * 4 + [429]
        assert guest.client.post(guest.link, content="x" * 40_000).status_code == 413
        wrong = ["[", '{"stick": [NaN, 0]}', '{"reaction": -1}', '{"device": "=x"}', b"up"]
        for messages in (*([one] for one in wrong), ["{}"] * 6):
            with guest.driving() as wheel, pytest.raises(ConnectionClosed) as closed:
                for message in messages:
                    wheel.socket.send(message)
                wheel.until(lambda _: False)
            assert closed.value.rcvd.code == BROKE_THE_RULES
        assert "C0DE-42" in drive_out(guest).page.text


def test_one_can_leave_and_come_back_but_not_fill_the_disk(monkeypatch, caplog):
    small_plan()
    with served() as address:
        guest = Guest(address, "p").to_the_wheel()
        with guest.driving() as wheel, pytest.raises(ConnectionClosed):
            wheel.press("leave", "up")
        assert guest.reload().title == "You have stopped for now"
        monkeypatch.setattr("sharewheel.online.stage.MOST_BYTES", 100)
        guest.reload().send().send()
        until(lambda: "over the limit" in caplog.text or not guest.send())


def test_a_form_sent_twice_answers_one_question_and_one_sent_across_a_restart_counts():
    small_plan(QUESTIONS.replace("scale = 21", "").replace('when = "start"', ""))
    with served() as address:
        guest = drive_out(Guest(address, "p"))
        turn = guest.turn
        assert guest.send(answer="20").send(turn=turn, answer="2").title.endswith("2 of 3")
    with served() as address:
        guest.link = guest.link.copy_with(port=int(address.split(":")[2][:-1]))
        assert guest.send(answer="5").title == "Welcome back"
        assert guest.send().title.endswith("3 of 3")
    assert [a.value for r in sharewheel.load_recordings("s") for a in r.answers] == [20, 5]


KEYS = ("left", "right", "left", "down", "left", "down", "up")


class AtTheWindow(Watched):
    def drive(self, drive, sitting):
        session = Session(drive, sitting)
        for name in KEYS:
            session.input(Input(name), 0)


def guarded_plan():
    write_plan(conditions(a="guard") + ONLINE, episodes=(0, 1, 1))
    wide = 'map = "......T\\n.......\\nS......"\nslip = 0.1\n[[vacuum]]\nstart = [3, 1]\n'
    Path("hall.toml").write_text(wide, encoding="utf-8")


def test_a_second_tab_and_a_killed_server_go_on_at_the_same_step_as_the_window_would():
    guarded_plan()
    with served() as address:
        guest = Guest(address, "p").to_the_wheel()
        with guest.driving() as first:
            first.press(*KEYS[:2], reaction=0.25)
            with guest.reload().driving() as second:
                assert second.step == 2
                with pytest.raises(ConnectionClosed) as closed:
                    first.until(lambda _: False)
                assert closed.value.rcvd.code == REPLACED
                second.press(*KEYS[2:4])
                shutil.copytree("s", "killed")  # all that a kill -9 would leave
    with served(folder="killed") as address, guest.visit(address).to_the_wheel().driving() as wheel:
        assert wheel.step == 4
        wheel.press(*KEYS[4:])

    enrol_alike("p", "killed", "lab")
    study = prepare(load_plan("plan.toml"), Path("lab"), lambda _: None)
    with taking_part(study.materials, "p", "keyboard", Path("lab")) as participation:
        Procedure(study, participation).run(AtTheWindow("hasty", lambda _: False, True))
    assert steps_of("killed") == steps_of("lab")
    assert len(steps_of("lab")) == len(KEYS)
    (recording,) = sharewheel.load_recordings("killed")
    first, second, *_ = recording.episodes[0].steps
    assert first.reaction == 0.25
    assert 0 < second.round_trip < 60


def test_a_round_that_cannot_be_driven_again_alike_is_replaced():
    guarded_plan()
    with served() as address:
        guest = Guest(address, "p").to_the_wheel()
        with guest.driving() as wheel:
            wheel.press(*KEYS[:3])
    (file,) = Path("s/p").glob("*.jsonl")
    file.write_bytes(file.read_bytes() + b'{"epis')
    with served() as address, guest.visit(address).to_the_wheel().driving() as wheel:
        assert wheel.step == 0
        wheel.press("left")
    assert [step[0] for step in steps_of("s")] == [1, 1, 1, 2]


def test_a_class_that_raises_stops_one_person_and_tells_only_the_researcher(caplog):
    Path("mine.py").write_text(
        "class Mine:\n"
        "    def __init__(self, room): pass\n"
        "    def begin(self, rng): return self\n"
        "    def decide(self, state, key): return 1 / 0 if open('mood').read() else key\n",
        encoding="utf-8",
    )
    Path("mood").touch()
    small_plan()
    change_plan('help = "none"', 'help = "mine.py:Mine"')
    with served() as address:
        guest = Guest(address, "p").to_the_wheel()
        Path("mood").write_text("bad", encoding="utf-8")
        with guest.driving() as wheel, pytest.raises(ConnectionClosed):
            wheel.press("up")
        assert (guest.reload().page.status_code, "mine" in guest.page.text) == (500, False)
        assert Guest(address, "q").to_the_wheel()
    assert "mine.py, line 4" in caplog.text


def test_options_are_kept_and_switches_drive():
    small_plan()
    with served() as address:
        guest = Guest(address, "p").agree()
        guest.send(options="", switches="9")
        assert "Space moves" not in guest.page.text.partition("<details")[0]
        guest.send(options="", switches="2", high_contrast="on")
        with guest.to_the_wheel().driving() as wheel:
            lit = [c["input"] for c in wheel.press("select", "next")["controls"] if c["lit"]]
            assert (wheel.step, lit) == (1, ["right"])
    settings = json.loads(Path("s/p/settings.json").read_text(encoding="utf-8"))
    assert (settings["switches"], settings["high_contrast"]) == (2, True)


def test_someone_online_can_withdraw_once_they_have_stopped():
    small_plan()
    with served() as address:
        guest = Guest(address, "p").to_the_wheel()
        assert (
            "is open. Wait until the server"
            in run("withdraw", "s", "--participant", "p", "--yes", status=2).stderr
        )
        drive_out(guest)
        run("withdraw", "s", "--participant", "p", "--yes")
        assert guest.reload().title == "Before we begin"


def test_a_port_that_is_taken_is_named():
    small_plan()
    with served() as address:
        port = address.split(":")[2][:-1]
        assert "Use another --port" in refusal("serve", "plan.toml", "--port", port)
