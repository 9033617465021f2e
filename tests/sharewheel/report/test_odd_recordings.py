import json
import re
import shutil

from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from driving.recording import Answer
from tests.reports import CORRIDOR, drive, report

_NAMES = st.sampled_from(["a", "b", "_c", "steps", "$x^", "م" * 60])
_ANSWERS = st.one_of(
    st.builds(
        Answer, _NAMES, _NAMES, st.integers(1, 5) | st.none(), scale=st.sampled_from([5, 21])
    ),
    st.builds(Answer, _NAMES, _NAMES, st.sampled_from([0, -2.5, 1e-300, 1e15]), st.just("number")),
    st.builds(Answer, _NAMES, _NAMES, _NAMES | st.none(), st.sampled_from(["choice", "text"])),
)
_SITTINGS = st.fixed_dictionaries(
    {
        "who": st.sampled_from("pqrs"),
        "condition": st.sampled_from(["a", "b", "assisted", "practice", "end"]),
        "episodes": st.sampled_from(["", "U", "L", "RR U", "LRR RR R"]),
        "answers": st.lists(_ANSWERS, max_size=2),
        "source": st.sampled_from(["keyboard", "keyboard", "simulated"]),
        "room": st.sampled_from([CORRIDOR, CORRIDOR.model_copy(update={"wait": True})]),
        "block": st.none() | st.integers(1, 3),
        "site": st.none() | _NAMES,
        "reaction": st.sampled_from([None, 0.0, 0.3]),
    }
)


@settings(max_examples=6, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
@given(st.lists(_SITTINGS, min_size=3, max_size=30))
def test_any_mixture_of_recordings_makes_a_page_without_nonsense(sittings):
    shutil.rmtree("r", ignore_errors=True)
    drive("p", "a", "RR")
    for sitting in map(dict, sittings):
        drive(
            *map(sitting.pop, ("who", "condition", "episodes")), *sitting.pop("answers"), **sitting
        )
    rows, page = report("r")
    assert not re.search(r"\b(nan|inf|None)\b", page + json.dumps(list(rows.values())))
    for row in rows.values():
        assert (row["p_wilcoxon"] is None) == bool(row["untested"])
        assert row["p_t"] is None or row["low"] <= row["difference"] <= row["high"]
        assert row["p_t"] is None or row["p_t"] <= row["p_t_holm"] <= 1
