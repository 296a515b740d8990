"""Plays sound through a config as Equalizer APO would, after its Configuration reference and its filters'
source. It knows only the commands that an export uses."""
import re

import numpy as np
from scipy.signal import fftconvolve

from support.sofa_files import read_sound

DEVICES = {2: "L R", 6: "L R C LFE SL SR", 8: "L R C LFE RL RR SL SR", 12: "L R C LFE RL RR SL SR 9 10 11 12"}


def copied(channels, assignments, frames):
    """All sources are read before any target is written. An unknown source counts as the constant 1."""
    def term(text):
        return np.full(frames, float(text)) if "." in text else channels.get(text, np.ones(frames))
    pairs = [assignment.split("=") for assignment in assignments.split(" ")]
    return {**channels, **{target: sum(map(term, sources.split("+"))) for target, sources in pairs}}


def play(config, sound, rate):
    """`sound` has the device's channels."""
    names = DEVICES[len(sound)].split()
    channels, selected, skipping = dict(zip(names, sound)), names, False
    for command, words in re.findall(r"^(\w+): *(.*)$", config.read_text(), re.MULTILINE):
        if command in ("If", "EndIf"):
            facts = {"inputChannelCount": len(sound), "sampleRate": rate}
            skipping = command == "If" and not eval(words, facts)
        elif skipping:
            continue
        elif command == "Copy":
            channels = copied(channels, words, sound.shape[1])
        elif command == "Channel":
            selected = [name for name in channels if words == "all" or name in words.upper().split()]
        elif command == "Preamp":
            channels |= {name: channels[name] * 10 ** (float(words[:-2]) / 20) for name in selected}
        else:
            assert command == "Convolution"
            responses, own_rate = read_sound(config.parent / words)
            for i, name in enumerate(selected if own_rate == rate else []):
                channels[name] = fftconvolve(channels[name], responses[i % len(responses)])[:sound.shape[1]]
    return np.array([channels[name] for name in names])
