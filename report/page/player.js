// Plays a looped sound through one pair of responses at a time. Every change is faded, so nothing clicks.
import { resampleResponse } from "./signal.js";

const FADE_S = 0.015;
const FADED_MS = 250;
const CEILING = 0.5;

export class Player {
    /** Call it from a click or a key: browsers allow no sound before one. */
    constructor() {
        this.context = new AudioContext();
        this.input = new GainNode(this.context);
        this.volume = new GainNode(this.context, { gain: 0 });
        // A straight curve clips its input at 1, so no file can make the output pass the ceiling.
        const limiter = new WaveShaperNode(this.context, { curve: [-CEILING, CEILING] });
        this.volume.connect(limiter).connect(this.context.destination);
        /** @type {(() => void) | undefined} */
        this.dropSound = undefined;
        /** @type {(() => void) | undefined} */
        this.dropFilter = undefined;
    }

    get sounding() {
        return Boolean(this.dropSound);
    }

    /**
     * @param {GainNode} node
     * @param {number} gain
     */
    fade(node, gain) {
        node.gain.setTargetAtTime(gain, this.context.currentTime, FADE_S);
    }

    /**
     * Fades a connection in.
     * @param {AudioNode} from
     * @param {AudioNode} to
     * @param {() => void} release
     * @returns {() => void} fades it out, and then releases it
     */
    fadeIn(from, to, release) {
        const fader = new GainNode(this.context, { gain: 0 });
        from.connect(fader).connect(to);
        this.fade(fader, 1);
        return () => {
            this.fade(fader, 0);
            setTimeout(() => {
                release();
                fader.disconnect();
            }, FADED_MS);
        };
    }

    /** @param {Float32Array[]} channels */
    bufferOf(channels) {
        const buffer = this.context.createBuffer(channels.length, channels[0].length, this.context.sampleRate);
        channels.forEach((samples, channel) => buffer.getChannelData(channel).set(samples));
        return buffer;
    }

    /** @param {Float32Array} [sound] at the context's rate; without one, the player falls silent */
    play(sound) {
        if (this.dropSound)
            this.dropSound();
        this.dropSound = undefined;
        if (!sound)
            return;
        const source = new AudioBufferSourceNode(this.context, { buffer: this.bufferOf([sound]), loop: true });
        this.dropSound = this.fadeIn(source, this.input, () => source.stop());
        source.start();
    }

    /**
     * @param {Float32Array[]} ears
     * @param {number} rateHz
     * @param {number} gainDb
     */
    filter(ears, rateHz, gainDb) {
        const gain = 10 ** (gainDb / 20);
        const buffer = this.bufferOf(ears.map(ear => (
            resampleResponse(ear, rateHz, this.context.sampleRate).map(value => value * gain))));
        const convolver = new ConvolverNode(this.context, { disableNormalization: true, buffer });
        this.input.connect(convolver);
        if (this.dropFilter)
            this.dropFilter();
        this.dropFilter = this.fadeIn(convolver, this.volume, () => this.input.disconnect(convolver));
    }

    /** @param {number} levelDb */
    setVolume(levelDb) {
        this.fade(this.volume, 10 ** (levelDb / 20) / CEILING);
    }
}
