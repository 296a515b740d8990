// The little signal processing that the page does itself.

/**
 * In place, for a length that is a power of two.
 * @param {Float64Array} real
 * @param {Float64Array} imaginary
 */
function fft(real, imaginary) {
    const size = real.length;
    for (let i = 1, mirrored = 0; i < size; i++) {
        let bit = size >> 1;
        for (; mirrored & bit; bit >>= 1)
            mirrored ^= bit;
        mirrored ^= bit;
        if (i < mirrored) {
            [real[i], real[mirrored]] = [real[mirrored], real[i]];
            [imaginary[i], imaginary[mirrored]] = [imaginary[mirrored], imaginary[i]];
        }
    }
    for (let half = 1; half < size; half *= 2) {
        for (let k = 0; k < half; k++) {
            const cos = Math.cos(Math.PI * k / half);
            const sin = -Math.sin(Math.PI * k / half);
            for (let a = k, b = k + half; a < size; a += 2 * half, b += 2 * half) {
                const turnedReal = real[b] * cos - imaginary[b] * sin;
                const turnedImaginary = real[b] * sin + imaginary[b] * cos;
                real[b] = real[a] - turnedReal;
                imaginary[b] = imaginary[a] - turnedImaginary;
                real[a] += turnedReal;
                imaginary[a] += turnedImaginary;
            }
        }
    }
}

/**
 * The level in dB at frequencies that run evenly from 0 to half the rate, at most 50 Hz apart.
 * @param {Float32Array} response
 * @param {number} rateHz
 */
export function spectrumLevels(response, rateHz) {
    const size = 2 ** Math.ceil(Math.log2(Math.max(2 * response.length, rateHz / 50)));
    const real = new Float64Array(size);
    const imaginary = new Float64Array(size);
    real.set(response);
    fft(real, imaginary);
    return real.slice(0, size / 2 + 1).map((re, k) => 10 * Math.log10(re ** 2 + imaginary[k] ** 2 + 1e-30));
}

const SINC_ZEROS = 32;

/**
 * The same transfer function at another rate, a little later to make room for the ringing.
 * @param {Float32Array} response
 * @param {number} fromHz
 * @param {number} toHz
 */
export function resampleResponse(response, fromHz, toHz) {
    if (fromHz === toHz)
        return response;
    const step = fromHz / toHz;
    const band = Math.min(1, 1 / step);
    const reach = SINC_ZEROS / band;
    return new Float32Array(Math.ceil((response.length + 2 * reach) / step)).map((_, n) => {
        const at = n * step - reach;
        let sum = 0;
        for (let k = Math.max(0, Math.ceil(at - reach)); k < response.length && k < at + reach; k++) {
            const phase = Math.PI * (k - at) * band;
            const window = Math.cos(phase / SINC_ZEROS / 2) ** 2;
            sum += response[k] * window * (phase === 0 ? 1 : Math.sin(phase) / phase);
        }
        return sum * band * step;
    });
}

/**
 * Scales to a mean power of 1.
 * @param {Float32Array} sound
 */
function normalised(sound) {
    const deviation = Math.sqrt(sound.reduce((sum, value) => sum + value * value, 0) / sound.length);
    return sound.map(value => value / deviation);
}

/**
 * Noise that loops without a seam.
 * @param {number} rateHz
 * @param {number} leastS
 * @param {number} lowHz
 * @param {number} highHz
 */
export function pinkNoise(rateHz, leastS = 2, lowHz = 20, highHz = 20000) {
    const size = 2 ** Math.ceil(Math.log2(leastS * rateHz));
    const real = new Float64Array(size);
    const imaginary = new Float64Array(size);
    for (let k = Math.ceil(lowHz / rateHz * size); k < size * Math.min(0.5, highHz / rateHz); k++) {
        const phase = 2 * Math.PI * Math.random();
        real[k] = Math.cos(phase) / Math.sqrt(k);
        imaginary[k] = Math.sin(phase) / Math.sqrt(k);
    }
    fft(real, imaginary);
    return normalised(Float32Array.from(real));
}

/**
 * Cuts a loop into bursts with soft edges: onsets are easier to place than steady sound.
 * @param {Float32Array} loop
 * @param {number} bursts
 */
export function inBursts(loop, bursts = 8) {
    const [duty, edge] = [0.7, 0.05];
    return loop.map((value, n) => {
        const position = n * bursts / loop.length % 1;
        const opening = Math.max(0, Math.min(1, position / edge, (duty - position) / edge));
        return value * Math.sin(opening * Math.PI / 2) ** 2;
    });
}
