"""One page over several sessions, and the report on a session's folder."""
import pytest

from support import shared
from support.people import spiral
from support.program import run_json
from support.rigs import measure, quick_rig

SUBJECTS = {
    "a": {"head_radius": 0.086}, "b": {"head_radius": 0.088}, "c": {"head_radius": 0.087},
    "large": {"head_radius": 0.11}, "noisy": {"noise": -76}, "silent": {"faults": "silent-loudspeaker@3+"},
}


def measure_all(folder):
    for name, simulation in SUBJECTS.items():
        measure(quick_rig(folder, spiral(10), simulation=simulation, quality={"retakes": 0}),
                "--subject", f"<b>{name}</script>", session=name, status=(0, 3))


@pytest.fixture(scope="module")
def sessions(tmp_path_factory):
    folder = shared.made_once(tmp_path_factory, "overview", measure_all)
    return [folder / name for name in SUBJECTS]


def names(browser):
    return [text.removeprefix("<b>").removesuffix("</script>") for text in browser.texts("td.name")]


def test_the_odd_ones_come_first_and_the_table_sorts(sessions, tmp_path, browser):
    result = run_json("report", *sessions, "-o", tmp_path / "all.html")
    browser.open(result["overview"])
    assert names(browser)[0] == "silent" and set(names(browser)[1:3]) == {"large", "noisy"}
    remarks = dict(zip(names(browser), browser.texts("td.remarks")))
    assert "1 of 10 directions failed" in remarks["silent"] and "Unusual" not in remarks["a"]
    assert "a larger head" in remarks["large"] and "more noise" in remarks["noisy"]
    assert len(browser.texts("#level_db .curve")) == 6 and len(browser.texts("#level_db .marked")) == 3
    column = browser.texts("th").index("Head radius (cm)") + 1
    browser.find(f"th:nth-child({column}) button").click()
    radii_cm = [float(text) for text in browser.texts(f"td:nth-child({column})")]
    assert radii_cm == sorted(radii_cm) and names(browser)[-1] == "large"
    assert radii_cm[-1] == pytest.approx(11, abs=0.7)
    assert [path.name for path in tmp_path.iterdir()] == ["all.html"]


@pytest.mark.sanitised
def test_a_sessions_folder_is_judged_by_its_takes(sessions, tmp_path):
    verdict = run_json("report", sessions[-1], "-o", tmp_path / "one.html")["verdict"]
    assert verdict["grade"] == "bad" and "--retake 3" in verdict["commands"][0]
    run_json("report", sessions[0], sessions[-1], "-o", tmp_path / "pages")
    assert {path.name for path in (tmp_path / "pages").iterdir()} == {"a.html", "silent.html", "index.html"}
