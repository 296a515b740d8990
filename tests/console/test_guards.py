"""What the console refuses. Every request goes to a console that the test has started, on loopback."""
import json
import os
import socket
from pathlib import Path

import pytest

from support.console import Console
from support.program import run
from support.rigs import measure, quick_rig

pytestmark = pytest.mark.sanitised
SECRET = b"not for the page"
INIT = json.dumps({"job": "init", "operands": ["sphere"], "options": {"output": "made"}})
RUN = {"format": "hrtfrig listening test", "version": 1, "trials": []}


@pytest.fixture(scope="module")
def console(tmp_path_factory):
    """Beside its folder lies one whose name begins alike, and links lead there."""
    top = tmp_path_factory.mktemp("guards")
    folder, outside = top / "lab", top / "lab-other"
    folder.mkdir()
    outside.mkdir()
    measure(quick_rig(folder))
    for path in outside / "hrtf.sofa", outside / "report.html", folder / "notes.html":
        path.write_bytes(SECRET)
    (folder / "link").symlink_to(outside)
    (folder / "linked.sofa").symlink_to(outside / "hrtf.sofa")
    (folder / "dangling").symlink_to(outside / "missing")
    os.mkfifo(folder / "pipe.sofa")
    with Console(folder, "--simulate") as served:
        yield served
    assert sorted(path.name for path in outside.iterdir()) == ["hrtf.sofa", "report.html"]
    assert not (folder / "made").exists()


def statuses(console, **request):
    """Of each kind of request."""
    kinds = [("", None), ("state/0", None), ("files/session/report.html", None), ("start", INIT),
             ("stop", "")]
    return {console.ask(path, body, **request)[0] for path, body in kinds}


def test_it_listens_on_loopback_alone(console):
    sockets = {os.readlink(path) for path in Path(f"/proc/{console.process.pid}/fd").iterdir()}
    tables = [path for path in map(Path, ["/proc/net/tcp", "/proc/net/tcp6"]) if path.exists()]
    rows = [line.split() for path in tables for line in path.read_text().splitlines()[1:]]
    listening = [row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in sockets]
    assert listening == [f"0100007F:{console.port:04X}"]


def test_every_request_needs_the_key(console):
    assert len(console.key) == 34 and console.ask("")[0] == 200
    last_differs = console.key[:-2] + "01"[console.key[-2] == "0"] + "/"
    for key in "/", "//", console.key[:-2] + "/", last_differs, console.key[:-1] + "0/":
        assert statuses(console, key=key) == {403}


def test_each_console_has_a_key_of_its_own(console, tmp_path):
    with Console(tmp_path, "--simulate") as other:
        assert statuses(other, key=console.key) == {403}


def test_another_host_is_refused(console):
    for host in f"rig.example:{console.port}", f"127.0.0.1.example:{console.port}", "127.0.0.1", "":
        assert statuses(console, Host=host) == {403}


def test_another_origin_is_refused(console):
    own = f"http://127.0.0.1:{console.port}"
    for origin in "http://rig.example", "null", "http://127.0.0.1", f"{own}0", own.replace("http", "https"):
        assert statuses(console, Origin=origin) == {403}
    assert console.ask("stop", "", Origin=own)[0] == 200


def test_only_a_post_acts(console):
    assert console.ask("start", INIT, method="GET")[0] == 404
    assert console.ask("start", method="PUT")[0] == 405


def test_a_request_has_a_limit(console):
    assert console.ask("stop", " " * 256 * 1024)[0] == 200
    assert console.ask("stop", method="POST", Content_Length=str(256 * 1024 + 1))[0] == 413
    assert console.ask("stop", method="POST", Transfer_Encoding="chunked")[0] == 411
    assert console.ask("", Cookie="x" * 40000)[0] == 431


def test_only_results_within_the_folder_are_served(console):
    stored = (console.folder / "session/hrtf.sofa").read_bytes()
    assert console.ask("files/session/hrtf.sofa") == (200, stored)
    outside = ["../lab-other/hrtf.sofa", "%2e%2e%2flab-other/report.html", "link/../lab-other/hrtf.sofa",
               f"{console.folder}-other/hrtf.sofa", "link/report.html", "linked.sofa", "link/listening.json"]
    assert [console.ask(f"files/{path}")[0] for path in outside] == [403] * len(outside)
    no_results = ["notes.html", "rig.ini", "session", "session/journal", "pipe.sofa", "missing.sofa"]
    assert [console.ask(f"files/{path}")[0] for path in no_results] == [404] * len(no_results)


@pytest.mark.parametrize("path", ["../lab-other/new", "link/new", "dangling", "..\\new", "ABSOLUTE"])
def test_no_job_reaches_outside_the_folder(console, path):
    path = path.replace("ABSOLUTE", f"{console.folder}-other/new")
    orders = [console.order("init", "sphere", output=path), console.order("check", path),
              console.order("measure", "rig.ini", output=path), console.order("overview", config=path),
              console.order("plan", **{"from": path, "count": "5", "output": "plan.csv"}),
              console.order("configure", "rig.ini", **{"plan.grid": path})]
    assert all(status == 400 and "outside" in reply["error"] for status, reply in orders), orders


def test_the_page_can_order_only_what_it_needs(console):
    orders = [console.order("render", "a", "b"), console.order("measure", "rig.ini"), console.order("check"),
              console.order("check", "rig.ini", simulate=""), console.order("check", "rig.ini", walk=1),
              console.order("configure", "rig.ini", **{"safety.max_spl": "120"}),
              console.order("configure", "rig.ini", **{"loudspeakers.table": "other.csv"})]
    assert [status for status, _ in orders] == [400] * len(orders)
    assert [console.ask("start", body)[0] for body in ("", "[]", "{", b"\xff", '{"job": 1}')] == [400] * 5


def test_a_session_keeps_its_listening_tests(console):
    address = "files/session/listening.json"
    assert console.ask(address) == (200, b"[]")
    for wrong in "[]", "{", "{}", json.dumps({**RUN, "version": 2}), json.dumps({**RUN, "x": "x" * 65536}):
        assert console.ask(address, wrong)[0] == 400
    assert console.ask("files/elsewhere/listening.json", json.dumps(RUN))[0] == 400
    runs = [RUN, {**RUN, "trials": [1]}]
    assert [console.ask(address, json.dumps(one))[0] for one in runs] == [200, 200]
    assert json.loads((console.folder / "session/listening.json").read_text()) == runs
    assert json.loads(console.ask(address)[1]) == runs


def test_a_port_or_a_folder_that_cannot_be_used_is_named(tmp_path):
    (tmp_path / "file").touch()
    assert "is a file" in run("console", tmp_path / "file", "--no-browser", status=2).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}" in run("console", tmp_path, "--port", port, "--no-browser", status=1).stderr
