// Where a model expects the owner to point, with this HRTF and with a dummy head's.
import { drawCells, drawFrame, explainOnHover } from "./plot.js";

const POLAR_NAMES = { 0: "front", 90: "above", 180: "back" };
const DARKEST_PERCENT = 10;
const CLEAR_GAIN_PERCENT = 3;

/** @type {Record<NoHearing, string>} */
const NO_HEARING_TEXTS = {
    "faulty": "the checks have found something amiss, and the model would take even a wrong HRTF for right",
    "sparse": "this set has too few measured directions, covers too little of the sphere, or lacks the treble",
    "unchecked": "this set's directions could not be confirmed against the usual head",
    "dummy": "this is the dummy head KEMAR itself, with which the model compares an HRTF",
    "simulated dummy": "the simulated subject is the dummy head KEMAR itself, with which the model compares an HRTF",
};

/** @param {HearingAnswers} answers */
function confusionsOf(answers) {
    return Math.round(answers.quadrant_error_percent);
}

/**
 * It goes by the figures as they are shown, so that it cannot contradict them.
 * @param {Hearing} hearing
 */
function comparisonText({ own, dummy }) {
    if (!dummy)
        return `for ${confusionsOf(own)} in 100 sounds. The dummy head was not found, to compare with`;
    const saved = confusionsOf(dummy) - confusionsOf(own);
    const relation = Math.abs(saved) < CLEAR_GAIN_PERCENT ? "about as often as"
        : saved > 0 ? "less often than" : "more often than";
    return `${relation} with a dummy head: ${confusionsOf(own)} against ${confusionsOf(dummy)} in 100 sounds`;
}

/**
 * @param {string} selector
 * @param {Hearing} hearing
 * @param {number[][]} answers
 */
function drawAnswers(selector, { step_deg, first_source_deg, first_answer_deg }, answers) {
    const span = (/** @type {number} */ first, /** @type {number} */ count) => (
        [first - step_deg / 2, first + (count - 0.5) * step_deg]);
    const frame = drawFrame(selector,
        { label: "Source, up from the front (°)", domain: span(first_source_deg, answers.length),
            ticks: d3.range(0, 181, 45), names: POLAR_NAMES },
        { label: "Heard at (°)", domain: span(first_answer_deg, answers[0].length), ticks: d3.range(-90, 181, 90) },
        260);
    drawCells(frame, answers.map(column => Float32Array.from(column).reverse()),
        { label: `Answers in each ${step_deg}° (%)`, domain: [0, DARKEST_PERCENT], colours: d3.interpolateBlues });
    explainOnHover(frame, (source_deg, answer_deg) => {
        const source = Math.min(answers.length - 1,
            Math.max(0, Math.round((source_deg - first_source_deg) / step_deg)));
        const answer = Math.min(answers[0].length - 1,
            Math.max(0, Math.round((answer_deg - first_answer_deg) / step_deg)));
        return [`A source at ${first_source_deg + source * step_deg}°`,
            `is heard at ${first_answer_deg + answer * step_deg}° in ${answers[source][answer].toFixed(1)}%`];
    });
}

/** @param {Hearing | NoHearing} hearing */
export function drawHearing(hearing) {
    d3.select("#hearing-plots").property("hidden", typeof hearing === "string");
    if (typeof hearing === "string") {
        d3.select("#hearing-summary").text(`No prediction is made: ${NO_HEARING_TEXTS[hearing]}.`);
        return;
    }
    d3.select("#hearing-summary").text("If this HRTF is true to its owner, they should confuse front with back, or up"
        + ` with down, ${comparisonText(hearing)}.`);
    d3.select("#answers-dummy-figure").property("hidden", !hearing.dummy);
    for (const [name, answers] of Object.entries({ own: hearing.own, dummy: hearing.dummy })) {
        if (!answers)
            continue;
        d3.select(`#errors-${name}`).text(`${confusionsOf(answers)} of 100 are confused, and the others miss`
            + ` by ${answers.polar_error_deg.toFixed(0)}°.`);
        drawAnswers(`#answers-${name}`, hearing, answers.answers_percent);
    }
}
