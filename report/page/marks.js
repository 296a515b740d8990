// The measured and planned directions, as the map marks them.
import { hrtf, measured, report } from "./data.js";
import { STATES } from "./signs.js";
import { directionText } from "./sphere.js";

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
