// The signs for a take's state and for a verdict, which the report and the console share.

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

const GRADE_SIGNS = { good: "✓", caution: "!", bad: "✕", undecided: "?" };
const REASON_SIGNS = {
    fault: ["✕", "Fault"], doubt: ["!", "Doubt"], passed: ["✓", "Passed"], note: ["i", "Note"],
};

/**
 * @param {D3} parent an HTML element
 * @param {TakeState} state
 */
export function appendStateSign(parent, state) {
    parent.append("svg").attr("viewBox", "-12 -9 24 18").attr("aria-hidden", true)
        .append("path").attr("class", `mark ${state}`).attr("d", STATES[state].shape);
}

/**
 * @param {Verdict["grade"]} grade
 * @param {string} headline
 */
export function showGrade(grade, headline) {
    d3.select("#verdict").attr("class", grade);
    d3.select("#grade").text(GRADE_SIGNS[grade]);
    d3.select("#headline").text(headline);
}

/**
 * @param {D3} list
 * @param {keyof REASON_SIGNS} kind
 * @returns {D3} the place for its text
 */
export function appendReason(list, kind) {
    const item = list.append("li").attr("class", kind);
    const [sign, meaning] = REASON_SIGNS[kind];
    item.append("span").attr("class", "sign").attr("role", "img").attr("aria-label", meaning).text(sign);
    return item.append("span");
}
