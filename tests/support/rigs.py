"""Writes configs for simulated rigs, and measures with them."""
import json

from support.program import run, run_json

UNEQUAL_EARS = {"ears": ((100, -8), (267, 5))}
UNEQUAL_SPHERE = {"subject": "sphere", "left_ear_azimuth": 100, "left_ear_elevation": -8,
                  "right_ear_azimuth": 267, "right_ear_elevation": 5}
AROUND = [(0, 0), (60, 20), (90, 0), (130, -20), (180, 30), (230, 0), (270, -10), (310, 40)]
ARC = [(0, -30), (0, 0), (0, 30), (0, 60)]
NO_LOOPBACK = {"loopback_output": "", "loopback_input": ""}
TURNTABLE = {"driver": "grbl", "port": "/dev/ttyUSB0"}
SHORT = {"duration": 0.25}


def write_rig(folder, directions=AROUND, relays=True, distances=None, **sections):
    """A rig with a loopback, no soft start, and a quick fit. Each keyword is a section, laid over those."""
    rows = ["name,azimuth,elevation,distance,output,relay"]
    for i, (azimuth, elevation) in enumerate(directions, 1):
        wiring = f"1,{i}" if relays else f"{i},"
        rows.append(f"s{i},{azimuth},{elevation},{distances[i - 1] if distances else 1.5},{wiring}")
    (folder / "rig.csv").write_text("\n".join(rows) + "\n")
    config = {"subject": {"name": "test"}, "loudspeakers": {"table": "rig.csv"},
              "audio": {"loopback_output": 2 if relays else len(directions) + 1, "loopback_input": 3},
              "safety": {"start_level": 0}, "output": {"grid": "sphere:45", "method": "nearest"}}
    if relays:
        config["switch"] = {"driver": "numato", "port": "/dev/ttyACM0"}
    for name, keys in sections.items():
        config.setdefault(name, {}).update(keys)
    lines = [line for name, keys in config.items()
             for line in [f"[{name}]", *(f"{key} = {value}" for key, value in keys.items())]]
    (folder / "rig.ini").write_text("\n".join(lines) + "\n")
    return folder / "rig.ini"


def quick_rig(folder, directions=AROUND, sweep=(), **sections):
    """The same with short sweeps, for a test that is not about the default sweep or the utmost accuracy."""
    return write_rig(folder, directions, sweep={**SHORT, **dict(sweep)}, **sections)


def measure(config, *words, session="session", **options):
    """Returns the result, with the takes' JSON lines under "events"."""
    done = run("measure", config, "-o", config.parent / session, "--simulate", "--json", *words, **options)
    *events, result = map(json.loads, done.stdout.splitlines())
    return {**result, "events": events}


def calibrate(kind, config, **options):
    return run_json("calibrate", kind, config, "--simulate", **options)


def journal(session):
    return [json.loads(line[9:]) for line in (session / "journal").read_text().splitlines() if line]
