// The measured and planned directions, as the map marks them.
import { hrtf, measured, report } from "./data.js";
import { directionText } from "./sphere.js";

/**
 * Each state has its own shape, so that none depends on colour. The order is from the gravest.
 * @type {Record<TakeState, {word: string, shape: string}>}
 */
export const STATES = {
    failed: { word: "Failed", shape: "M-7,-4l3,-3l4,4l4,-4l3,3l-4,4l4,4l-3,3l-4,-4l-4,4l-3,-3l4,-4Z" },
    doubtful: { word: "Doubtful", shape: "M0,-8L8,6H-8Z" },
    missing: { word: "Not measured", shape: "M-4.5,-4.5h9v9h-9Z" },
    replaced: { word: "Replaced", shape: "M-5,-1h10v2h-10Z" },
    good: { word: "Good", shape: "M-4.5,0a4.5,4.5 0 1 0 9,0a4.5,4.5 0 1 0 -9,0Z" },
};

/** @typedef {Direction & {state: TakeState, take?: Take}} Mark */

/** @returns {Mark[]} */
function findMarks() {
    if (report.session) {
        /** @type {Map<number, Mark>} */
        const latest = new Map();
        for (const take of report.session.rows.filter(row => row.state !== "replaced")) {
            const { azimuth_deg, elevation_deg, state } = take;
            latest.set(take.number, { azimuth_deg, elevation_deg, state, take });
        }
        return [...latest.values()];
    }
    const errors = hrtf && hrtf.stored.expected_error_db;
    const exact = hrtf && errors ? hrtf.directions.filter((_, row) => errors[row] === 0) : [];
    return (measured ? measured.directions : exact).map(direction => ({ ...direction, state: "good" }));
}

export const marks = findMarks();

/**
 * Without takes, nothing is known of a measured direction's quality.
 * @param {TakeState} state
 */
export function markName(state) {
    return state !== "good" ? STATES[state].word : report.session ? "Good take" : "Measured";
}

/** @param {Mark} mark */
export function markLines(mark) {
    const { take } = mark;
    if (!take)
        return [`Measured at ${directionText(mark)}`];
    const state = markName(take.state).toLowerCase();
    const lines = [`Direction ${take.number}, loudspeaker '${take.loudspeaker}': ${state}`];
    if (typeof take.snr_db === "number")
        lines.push(`Signal-to-noise ratio ${take.snr_db.toFixed(0)} dB`);
    return take.problem ? [...lines, `Problem: ${take.problem}`] : lines;
}

/**
 * @param {D3} parent an HTML element
 * @param {TakeState} state
 */
export function appendStateSign(parent, state) {
    parent.append("svg").attr("viewBox", "-12 -9 24 18").attr("aria-hidden", true)
        .append("path").attr("class", `mark ${state}`).attr("d", STATES[state].shape);
}
