"""What a file says of itself stays true when its responses are changed."""
import pytest

from support import hrtf
from support.program import run
from support.sofa_files import DIRECTIONS, exported, write, write_sound

COMMENT = "First.\nNo reference was divided out: the loudspeakers are still in these responses.\nLast."
UNEQUALISED = {"Equalisation": "none", "CommonDelay": "measured", "Comment": COMMENT}


@pytest.fixture
def source(tmp_path):
    return write(tmp_path / "in.sofa", hrtf.sphere(DIRECTIONS, taps=128), UNEQUALISED)


def test_a_plain_export_changes_none(tmp_path, source):
    assert exported(source, tmp_path / "out.sofa").attributes.items() >= UNEQUALISED.items()


@pytest.mark.sanitised
def test_each_filter_is_recorded(tmp_path, source):
    headphones = "--headphones", write_sound(tmp_path / "filter.wav", [[0.5, 0.1]], 48000)
    found = exported(source, tmp_path / "a.sofa", "--diffuse-field", "--minimum-phase",
                     *headphones).attributes
    assert found["Equalisation"] == "diffuse-field, then a headphone filter"
    assert found["CommonDelay"].startswith("removed")
    assert found["Comment"].splitlines()[::2] == ["First.", "Last."]
    assert "loudspeakers are still in" not in found["Comment"]
    found = exported(source, tmp_path / "b.sofa", *headphones).attributes
    assert found["Equalisation"] == "a headphone filter"


def test_fitted_directions_never_count_as_measured(tmp_path, source):
    run("upsample", source, "--grid", "spiral:200", "-o", tmp_path / "dense.sofa")
    found = exported(tmp_path / "dense.sofa", tmp_path / "out.sofa", "--grid", "spiral:30")
    assert found.attributes["MeasuredDirections"] == str(len(DIRECTIONS))
