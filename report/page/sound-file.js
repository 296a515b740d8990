// The start of a sound file of the listener's, made ready to loop.

const LONGEST_SOUND_S = 60;
/** Ever longer heads of the file are tried, since an hour of sound would fill the memory once it is decoded. */
const HEAD_BYTES = [2 ** 20, 2 ** 22, 2 ** 24];
/** −80 dBFS, which is above the dither of 16 bits. */
const SILENT_PEAK = 1e-4;
/** Hearing sums loudness over about this time. */
const LOUDNESS_SPAN_S = 0.1;
/** That of the page's noise, for which the volume leaves room. */
const NOISE_PEAK = 4;

/**
 * @param {File} file
 * @param {AudioContext} context
 */
async function decodeStart(file, context) {
    /** @type {AudioBuffer | undefined} */
    let buffer;
    for (const bytes of HEAD_BYTES) {
        const head = await file.slice(0, bytes).arrayBuffer();
        buffer = await context.decodeAudioData(head).catch(() => buffer);
        if (bytes >= file.size || buffer && buffer.duration >= LONGEST_SOUND_S)
            break;
    }
    return buffer;
}

/**
 * Faded at both ends.
 * @param {AudioBuffer} buffer
 */
function monoLoop(buffer) {
    const mono = new Float32Array(Math.min(buffer.length, LONGEST_SOUND_S * buffer.sampleRate));
    for (let channel = 0; channel < buffer.numberOfChannels; channel++) {
        buffer.getChannelData(channel).subarray(0, mono.length).forEach((value, n) => {
            mono[n] += value;
        });
    }
    const edge = 0.01 * buffer.sampleRate;
    return mono.map((value, n) => value * Math.min(1, n / edge, (mono.length - n) / edge));
}

/**
 * The root mean square of the loudest stretch.
 * @param {Float32Array} sound
 * @param {number} span in samples
 */
function loudestDeviation(sound, span) {
    let energy = 0;
    let most = 0;
    sound.forEach((value, n) => {
        energy += value ** 2 - (n < span ? 0 : sound[n - span] ** 2);
        most = Math.max(most, energy);
    });
    return Math.sqrt(most / Math.min(span, sound.length));
}

/**
 * At its loudest, the sound is as loud as the page's noise.
 * @param {File | undefined} file
 * @param {AudioContext} context
 * @returns {Promise<{sound?: Float32Array, problem?: string}>}
 */
export async function readSound(file, context) {
    if (!file)
        return { problem: "Choose a sound file." };
    const buffer = await decodeStart(file, context).catch(() => undefined);
    const mono = buffer && monoLoop(buffer);
    if (!mono || !mono.every(Number.isFinite))
        return { problem: "This browser cannot read the start of that file. Try a WAV, FLAC or MP3 file." };
    const peak = mono.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    if (peak < SILENT_PEAK)
        return { problem: "The start of that file is silent, or its channels cancel each other." };
    const deviation = loudestDeviation(mono, Math.round(LOUDNESS_SPAN_S * context.sampleRate));
    const gain = Math.min(1 / deviation, NOISE_PEAK / peak);
    return { sound: mono.map(value => value * gain) };
}
