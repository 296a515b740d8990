"""The tool that makes the manual's table."""
import subprocess

from support import grids, hrtf
from support.program import PROGRAM, ROOT


def test_the_table_has_each_method_and_ranks_alignment_first(tmp_path):
    hrtf.save(tmp_path / "sphere.sofa", hrtf.sphere([*grids.gauss(7), *grids.ring(10)], taps=128))
    table = subprocess.run([ROOT / "tools/method-table.py", tmp_path, "--program", PROGRAM], check=True,
                           capture_output=True, text=True).stdout
    rows = {cells[1].strip(): cells[2:-1] for cells in (line.split("|") for line in table.splitlines()[2:])}
    assert set(rows) == {"nearest", "sh", "time", "ear", "magnitude", "gp",
                         "sinc", "align", "hybrid", "carrier"}
    assert float(rows["ear"][0]) < float(rows["sh"][0])
    assert float(rows["hybrid"][-1]) < float(rows["sinc"][-1]) - 10
