// Plays a sound through one pair of responses at a time. Every change is faded, so nothing clicks.
import { resampleResponse } from "./signal.js";

const FADE_S = 0.015;
const FADED_MS = 250;
const CEILING = 0.5;
/** Of silence before a short sound, so that it stands apart from the click that asked for it. */
const LEAD_S = 0.3;

export class Player {
    /**
     * Call it from a click or a key: browsers allow no sound before one.
     * @param {Filter} [headphones]
     */
    constructor(headphones) {
        this.context = new AudioContext();
        this.input = new GainNode(this.context);
        this.volume = new GainNode(this.context, { gain: 0 });
        // A straight curve clips its input at 1, so no file can make the output pass the ceiling.
        this.limiter = new WaveShaperNode(this.context, { curve: [-CEILING, CEILING] });
        this.limiter.connect(this.context.destination);
        /** @type {(() => void) | undefined} */
        this.dropSound = undefined;
        /** @type {Map<string, () => void>} */
        this.dropStage = new Map();
        this.setHeadphones(headphones);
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

    /** @param {Filter} filter */
    convolverOf({ ears, rateHz, gainDb }) {
        const gain = 10 ** (gainDb / 20);
        const buffer = this.bufferOf(ears.map(ear => (
            resampleResponse(ear, rateHz, this.context.sampleRate).map(value => value * gain))));
        return new ConvolverNode(this.context, { disableNormalization: true, buffer });
    }

    /**
     * Plays a short sound a few times, and is fulfilled when it has ended.
     * @param {Filter} filter
     * @param {Float32Array} sound with soft edges, and silence at its end
     * @param {number} times
     */
    async playThrough(filter, sound, times) {
        const convolver = this.convolverOf(filter);
        const source = new AudioBufferSourceNode(this.context, { buffer: this.bufferOf([sound]), loop: true });
        source.connect(convolver).connect(this.volume);
        source.start(this.context.currentTime + LEAD_S, 0, times * sound.length / this.context.sampleRate);
        await new Promise(ended => source.addEventListener("ended", ended));
        convolver.disconnect();
    }

    /**
     * Puts a node in the place of the one that the stage had.
     * @param {string} stage
     * @param {AudioNode} from
     * @param {AudioNode} node
     * @param {AudioNode} to
     */
    replace(stage, from, node, to) {
        const drop = this.dropStage.get(stage);
        if (drop)
            drop();
        from.connect(node);
        this.dropStage.set(stage, this.fadeIn(node, to, () => from.disconnect(node)));
    }

    /** @param {Filter} filter for the looped sound */
    setDirect(filter) {
        this.replace("direct", this.input, this.convolverOf(filter), this.volume);
    }

    /** @param {Filter} [filter] what a room adds to the looped sound */
    setReflections(filter) {
        const node = filter ? this.convolverOf(filter) : new GainNode(this.context, { gain: 0 });
        this.replace("reflections", this.input, node, this.volume);
    }

    /** @param {Filter} [filter] for all that is played */
    setHeadphones(filter) {
        const node = filter ? this.convolverOf(filter) : new GainNode(this.context);
        this.replace("headphones", this.volume, node, this.limiter);
    }

    /** @param {number} levelDb */
    setVolume(levelDb) {
        this.fade(this.volume, 10 ** (levelDb / 20) / CEILING);
    }

    close() {
        this.fade(this.volume, 0);
        setTimeout(() => this.context.close(), FADED_MS);
    }
}
