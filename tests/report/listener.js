// Run in the page: a listener who takes its test. Each sound is rendered, heard at both ears, and then answered.

const HEARD_RATE_HZ = 48000;
const TRIAL_S = 0.85;
const SITTING_S = 115;

/** @type {OfflineAudioContext} */
let sitting;
/** @type {AnalyserNode[]} */
let eardrums;
/** @type {Promise<unknown> | undefined} */
let rendering;

/** @type {(() => number)[]} One for each head, since what the page draws between answers depends on timing. */
let slips;

/** @param {number} seed */
function seeded(seed) {
    return () => {
        seed = seed + 0x9e3779b9 | 0;
        const mixed = [16, 15].reduce((bits, shift) => Math.imul(bits ^ bits >>> shift, 0x735a2d97), seed);
        return ((mixed ^ mixed >>> 15) >>> 0) / 2 ** 32;
    };
}

function openSitting() {
    sitting = new OfflineAudioContext(1, SITTING_S * HEARD_RATE_HZ, HEARD_RATE_HZ);
    rendering = undefined;
    const headphones = new ChannelSplitterNode(sitting, { numberOfOutputs: 2 });
    eardrums = [0, 1].map(ear => {
        const eardrum = new AnalyserNode(sitting, { fftSize: 32768 });
        headphones.connect(eardrum, ear).connect(sitting.destination);
        return eardrum;
    });
    return Object.defineProperties(sitting, { destination: { value: headphones }, close: { value: () => {} } });
}

/** Without the delay of a timer. */
function nextTask() {
    const { port1, port2 } = new MessageChannel();
    return new Promise(arrived => {
        port1.onmessage = () => arrived(port1.close());
        port2.postMessage(0);
    });
}

async function hearTrial() {
    await nextTask();
    const paused = sitting.suspend(sitting.currentTime + TRIAL_S);
    rendering = rendering ? sitting.resume() : sitting.startRendering();
    await paused;
    while (d3.select("#trial-again").attr("aria-disabled") === "true")
        await nextTask();
    return eardrums.map(eardrum => {
        const sound = new Float32Array(eardrum.fftSize);
        eardrum.getFloatTimeDomainData(sound);
        return sound;
    });
}

/**
 * Of the sound's slope, which is nearly white, over one burst.
 * @param {Float32Array} sound
 * @param {number} lag
 */
function correlation(sound, lag) {
    let sum = 0;
    for (let n = 15000; n < 20000; n++)
        sum += (sound[n] - sound[n - 1]) * (sound[n - lag] - sound[n - lag - 1]);
    return sum;
}

/**
 * Over the three bursts, by ITU-R BS.1770-4, tables 1 and 2.
 * @param {Float32Array[]} ears
 */
function levelsOf(ears) {
    const biquad = (/** @type {Float32Array} */ x, /** @type {number[]} */ [b0, b1, b2, a1, a2]) => {
        const y = new Float32Array(x.length);
        for (let n = 2; n < x.length; n++)
            y[n] = b0 * x[n] + b1 * x[n - 1] + b2 * x[n - 2] - a1 * y[n - 1] - a2 * y[n - 2];
        return y;
    };
    const energy = (/** @type {Float32Array[]} */ sounds) => d3.sum(sounds.map(x => x.reduce((s, v) => s + v * v, 0)));
    const weighted = ears.map(x => biquad(biquad(x, [1.535125, -2.691696, 1.198393, -1.690659, 0.732481]),
        [1, -2, 1, -1.990047, 0.990072]));
    return {
        lufs: 10 * Math.log10(energy(weighted) / (3 * 0.63 * 8192)) - 0.691,
        brightness_db: 10 * Math.log10(energy(ears.map(x => biquad(x, [1, -1, 0, 0, 0]))) / energy(ears)),
        peak: d3.max(ears.flatMap(x => d3.extent(x).map(Math.abs))),
        sample: Array.from(ears[0].subarray(16000, 16200)),
    };
}

/**
 * Each echo stands for a head and a place. With each head, the listener errs at a rate of its own.
 * @typedef {{echoes: {lag: number, head: number, errors: number, words: string[]}[],
 *     exchanged?: boolean, watch?: boolean}} Listener
 */

/**
 * @param {Listener} listener
 * @param {Float32Array[]} ears
 * @param {string[]} offered
 */
function decide({ echoes, exchanged }, ears, offered) {
    if (offered.includes("left"))
        return (correlation(ears[0], 0) > correlation(ears[1], 0)) === !exchanged ? 0 : 1;
    const { head, errors, words } = echoes[d3.scan(echoes.map(({ lag }) => -correlation(ears[0], lag)))];
    return words.includes(offered[0]) === (slips[head]() >= errors) ? 0 : 1;
}

/**
 * Gives up where the page objects to the headphones.
 * @param {Listener} listener
 */
async function takeRun(listener) {
    const dialog = d3.select("#trial").node();
    const trials = [];
    d3.select("#test-start").node().click();
    while (dialog.open) {
        if (d3.select("#trial-go").node().offsetParent) {
            if (trials.length && d3.select("#trial-question").text() === "Which ear?")
                return { said: d3.select("#trial-advice").text(), trials };
            d3.select("#trial-go").node().click();
        }
        const ears = await hearTrial();
        const buttons = d3.selectAll("#trial-answers button").nodes();
        trials.push(listener.watch ? { ...levelsOf(ears), shown: dialog.outerHTML } : {});
        const offered = buttons.map((/** @type {Element} */ button) => String(button.textContent).split(" ")[1]);
        buttons[decide(listener, ears, offered)].click();
        await nextTask();
    }
    await sitting.resume();
    return { said: d3.select("#test-headline").text(), trials };
}

Object.assign(window, {
    AudioContext: openSitting,

    /**
     * @param {Listener} listener
     * @param {number} count
     * @param {number} seed for the listener and the page alike
     */
    async takeRuns(listener, count, seed) {
        Math.random = seeded(seed);
        slips = [seeded(seed + 1), seeded(seed + 2)];
        const runs = [];
        while (runs.length < count) {
            d3.select("#test-clear").node().click();
            runs.push(await takeRun(listener));
        }
        return runs;
    },
});
