// What the listening test plays, and in which order.
import { EARS, HrirSet } from "./data.js";
import { inBursts, pinkNoise } from "./signal.js";

/** It tells 4.5% wrong answers from 21% in four runs of five, and takes five minutes. */
const TRIALS_PER_HRTF = 60;
/** Trials with one question, between two rests. */
const BLOCK_TRIALS = 30;
/** The level varies by this much, so that it is no cue. */
const ROVING_DB = 6;
/** The most by which loudness (ITU-R BS.1770) exceeds power, so no sound is louder than the volume says. */
const TREBLE_LOUDER_DB = 4;
/** Outside this band, sets differ by their loudspeakers and their rates. */
const [TEST_LOW_HZ, TEST_HIGH_HZ] = [200, 16000];
const BURST_S = 0.15;

/** @type {Question[]} */
export const QUESTIONS = [
    { text: "Front or back?", answers: ["front", "back"], mirrored: "front for back" },
    { text: "High or low?", answers: ["high", "low"], mirrored: "upside down" },
];

/** @type {Question} */
const SIDES = { text: "Which ear?", answers: EARS, mirrored: "left for right" };

/**
 * The gain that gives the test's noise a power of 1 in both ears together.
 * @param {HrirSet} set
 * @param {number} row
 * @param {number} highHz
 */
function levellingGainDb(set, row, highHz) {
    let [power, unfiltered] = [0, 0];
    for (const ear of EARS.keys()) {
        const { levels, stepHz } = set.spectrum(row, ear);
        for (let k = Math.ceil(TEST_LOW_HZ / stepHz); k * stepHz < highHz; k++) {
            power += 10 ** (levels[k] / 10) / k;
            unfiltered += 1 / k / EARS.length;
        }
    }
    return 10 * Math.log10(unfiltered / power);
}

export class TrialPool {
    /** @param {StoredTrials} stored */
    constructor(stored) {
        const sets = { own: new HrirSet(stored.own, "own"), other: new HrirSet(stored.other, "other") };
        this.highHz = Math.min(TEST_HIGH_HZ, 0.45 * stored.own.rate_hz, 0.45 * stored.other.rate_hz);
        /** @type {Trial[]} */
        this.trials = Object.entries(sets).flatMap(([hrtf, set]) => stored.answers.map((source, row) => ({
            label: { hrtf, ...set.directions[row], source },
            filter: set.filter(row, levellingGainDb(set, row, this.highHz)),
        })));
    }

    /**
     * Each ear alone, twice, through no HRTF.
     * @param {number} rateHz
     * @returns {Block}
     */
    sidesBlock(rateHz) {
        const trials = [...EARS, ...EARS].map(source => ({
            label: { source },
            filter: { ears: EARS.map(ear => Float32Array.of(Number(ear === source))), rateHz, gainDb: 0 },
        }));
        return { question: SIDES, trials: d3.shuffle(trials) };
    }

    /**
     * The questions take turns. Within each, the HRTFs and the directions come in random order.
     * @returns {Block[]}
     */
    drawBlocks() {
        const rounds = d3.range(2 * TRIALS_PER_HRTF / this.trials.length);
        const blocksOf = (/** @type {Question} */ question) => {
            const asked = this.trials.filter(trial => question.answers.includes(trial.label.source));
            const trials = d3.shuffle(rounds.flatMap(() => asked));
            return d3.range(0, trials.length, BLOCK_TRIALS).map((/** @type {number} */ first) => (
                { question, trials: trials.slice(first, first + BLOCK_TRIALS) }));
        };
        return d3.transpose(QUESTIONS.map(blocksOf).filter(blocks => blocks.length)).flat();
    }

    /**
     * New noise at a new level, so that no sound can be remembered.
     * @param {number} rateHz
     */
    drawBurst(rateHz) {
        const gain = 10 ** (-(TREBLE_LOUDER_DB + ROVING_DB * Math.random()) / 20);
        return inBursts(pinkNoise(rateHz, BURST_S, TEST_LOW_HZ, this.highHz), 1).map(value => value * gain);
    }
}
