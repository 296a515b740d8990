"""A PipeWire server of the test's own: no devices, session manager or D-Bus, and its socket in a folder."""
import contextlib
import json
import os
import re
import signal
import subprocess
import time

import numpy as np

from support.sofa_files import read_sound, write_sound

RATE, QUANTUM, PATIENCE_S = 48000, 4096, 30
COMMON = """
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert support.* = support/libspa-support }
context.modules = [ { name = libpipewire-module-protocol-native } { name = libpipewire-module-client-node }
                    { name = libpipewire-module-adapter } { name = libpipewire-module-metadata } %s ]
context.properties = { support.dbus = false %s }
"""
SERVER = COMMON % (
    "{ name = libpipewire-module-spa-node-factory } { name = libpipewire-module-link-factory } "
    "{ name = libpipewire-module-access }",
    f"core.daemon = true core.name = pipewire-0 default.clock.min-quantum = {QUANTUM} "
    f"default.clock.quantum = {QUANTUM} default.clock.max-quantum = {QUANTUM}") + """
context.objects = [ { factory = spa-node-factory
                      args = { factory.name = support.node.driver node.name = clock priority.driver = 1 } } ]
"""


def has_sofa_filter():
    text = subprocess.run(["pipewire", "--version"], capture_output=True, text=True, check=True).stdout
    return tuple(map(int, re.search(r"(\d+)\.(\d+)\.(\d+)", text).groups())) >= (1, 0, 0)


class Server:
    """`config` goes where the manual says. It must make the nodes hrtf_input and hrtf_output."""

    def __init__(self, folder, config):
        self.folder, self.processes = folder, contextlib.ExitStack()
        (folder / "pipewire.conf.d").mkdir()
        (folder / "pipewire.conf.d/hrtf.conf").write_text(config)
        (folder / "pipewire.conf").write_text(SERVER)
        for name in "client.conf", "client-rt.conf":
            (folder / name).write_text(COMMON % ("", ""))
        homes = "HOME", "XDG_RUNTIME_DIR", "PIPEWIRE_RUNTIME_DIR", "PIPEWIRE_CONFIG_DIR"
        self.environment = {"PATH": os.environ["PATH"], "PIPEWIRE_REMOTE": str(folder / "pipewire-0"),
                            **dict.fromkeys(homes, str(folder))}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.processes.close()

    def start(self, *words):
        process = subprocess.Popen(list(map(str, words)), env=self.environment, cwd=self.folder,
                                   stdin=subprocess.DEVNULL)
        self.processes.callback(process.wait)
        self.processes.callback(process.kill)
        return process

    def ask(self, *words):
        return subprocess.run(words, env=self.environment, capture_output=True, text=True, timeout=PATIENCE_S)

    def until(self, what, attempt):
        deadline = time.monotonic() + PATIENCE_S
        while not (found := attempt()):
            assert time.monotonic() < deadline, f"PipeWire never got to {what}"
            time.sleep(0.05)
        return found

    def give_ports(self, node, direction, channels):
        """What a session manager would do."""
        self.until(node, lambda: f'"{node}"' in self.ask("pw-cli", "list-objects", "Node").stdout)
        layout = {"mediaType": "audio", "mediaSubtype": "raw", "format": "F32P", "rate": RATE,
                  "channels": len(channels), "position": channels}
        self.ask("pw-cli", "set-param", node, "PortConfig",
                 json.dumps({"direction": direction, "mode": "dsp", "format": layout}))

    def link(self, output, into):
        self.until(f"link {output}", lambda: self.ask("pw-link", output, into).returncode == 0)

    def cat(self, mode, name, *words):
        return self.start("pw-cat", mode, "--target=0", f"--properties={{ node.name = {name} }}", *words)

    @contextlib.contextmanager
    def recording(self, inputs):
        """Into ears.wav."""
        self.start("pipewire")
        self.give_ports("hrtf_input", "Input", inputs)
        self.give_ports("hrtf_output", "Output", ["FL", "FR"])
        recorder = self.cat("--record", "ears", "--format=f32", f"--rate={RATE}", "ears.wav")
        self.give_ports("ears", "Input", ["FL", "FR"])
        for side in "FL", "FR":
            self.link(f"hrtf_output:output_{side}", f"ears:input_{side}")
        yield
        recorder.send_signal(signal.SIGINT)
        recorder.wait(PATIENCE_S)

    def play(self, inputs, film):
        """What both ears get of a file. It must begin with enough silence for all links to be made."""
        with self.recording(inputs):
            player = self.cat("--playback", "film", f"--channel-map={','.join(inputs)}", film)
            self.give_ports("film", "Output", inputs)
            for channel in inputs:
                self.link(f"film:output_{channel}", f"hrtf_input:playback_{channel}")
            player.wait(PATIENCE_S)
        return read_sound(self.folder / "ears.wav")[0]

    def hear(self, inputs, played, taps):
        """The response of both ears to a click in each of the channels `played`, of the sink's `inputs`."""
        write_sound(self.folder / "click.wav", [0.25 * (np.arange(8 * QUANTUM) == 4 * QUANTUM + 64)], RATE)
        with self.recording(inputs):
            for channel in played:
                player = self.cat("--playback", channel, "--channel-map=FC", "click.wav")
                self.give_ports(channel, "Output", ["FC"])
                self.link(f"{channel}:output_FC", f"hrtf_input:playback_{channel}")
                player.wait(PATIENCE_S)
        ears, _ = read_sound(self.folder / "ears.wav")
        loud = np.flatnonzero(np.abs(ears).max(0) > 1e-3)
        starts = loud[np.diff(loud, prepend=-QUANTUM - 1) > QUANTUM] - 128
        assert len(starts) == len(played)
        return 4 * np.array([ears[:, start:start + taps] for start in starts])
