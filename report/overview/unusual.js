// What sets a subject apart from the others.

/** In standard deviations, as the median distance gives them (Iglewicz and Hoaglin 1993). */
const UNUSUAL_SCORE = 3.5;
const DEVIATIONS_PER_MEDIAN = 1.4826;
/** Fewer have no majority to differ from. */
const FEWEST_SUBJECTS = 4;

/**
 * Where the others are all alike, a difference must still reach `least`, which is about what matters.
 * @type {{key: SubjectFigure, sign: number, least: number, words: string}[]}
 */
const FIGURE_RULES = [
    { key: "snr_db", sign: -1, least: 6, words: "more noise" },
    { key: "retakes", sign: 1, least: 3, words: "more retakes" },
    { key: "head_radius_m", sign: 1, least: 0.008, words: "a larger head" },
    { key: "head_radius_m", sign: -1, least: 0.008, words: "a smaller head" },
    { key: "expected_error_db", sign: 1, least: 0.7, words: "a higher error" },
];

/**
 * Above 6 kHz, the two ears of a sound head often differ by 5 dB and more.
 * @type {{key: SubjectCurve, least: number, words: string, upTo?: number}[]}
 */
const CURVE_RULES = [
    { key: "itd_us", least: 50, words: "other delays" },
    { key: "level_db", least: 2, words: "another spectrum" },
    { key: "balance_db", least: 1.5, words: "unlike ears", upTo: 6000 },
];

/**
 * Which values lie far above the rest. A NaN is not known.
 * @param {number[]} values
 * @param {number} least
 */
function farAbove(values, least) {
    const known = values.filter(Number.isFinite);
    const middle = d3.median(known);
    const spread = DEVIATIONS_PER_MEDIAN * d3.median(known.map(value => Math.abs(value - middle)));
    const bound = middle + Math.max(least, UNUSUAL_SCORE * spread);
    return values.map(value => known.length >= FEWEST_SUBJECTS && value >= bound);
}

/**
 * The RMS distance of each curve from the median one.
 * @param {number[][][]} curves
 */
function distancesOf(curves) {
    /** @type {Map<number, number[]>} */
    const columns = new Map(curves.flat().map(([x]) => [x, []]));
    curves.flat().forEach(([x, y]) => (columns.get(x) || []).push(y));
    const usual = new Map([...columns].map(([x, column]) => [x, d3.median(column)]));
    return curves.map(curve => Math.sqrt(d3.mean(curve.map(([x, y]) => (y - usual.get(x)) ** 2))));
}

/**
 * @param {Subject[]} subjects
 * @returns {{key: string, words: string}[][]} for each subject
 */
export function findUnusual(subjects) {
    const figures = FIGURE_RULES.map(rule => ({ ...rule, values: subjects.map(
        ({ [rule.key]: value }) => typeof value === "number" ? rule.sign * value : NaN) }));
    const curves = CURVE_RULES.map(({ upTo = Infinity, ...rule }) => ({ ...rule, values: distancesOf(
        subjects.map(subject => (subject[rule.key] || []).filter(([x]) => x <= upTo))) }));
    const tests = [...figures, ...curves].map(rule => ({ ...rule, far: farAbove(rule.values, rule.least) }));
    return subjects.map((_, index) => tests.filter(({ far }) => far[index]));
}
