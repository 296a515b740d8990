// The table of all subjects, and their curves.
import { AZIMUTH_AXIS, drawFrame, drawLegend, explainOnHover, frequencyAxis } from "../page/plot.js";
import { sortOnClick } from "../page/sorting.js";
import { findUnusual } from "./unusual.js";

/** @typedef {Subject & {unusual: {key: string, words: string}[], urgency: number}} Row */

/** The styles m0 to m5. More curves than that could not be told apart. */
const MARKED_CURVES = 6;
const VERDICT_WORDS = { bad: "✕ Bad", caution: "! Caution", good: "✓ Good" };
const VERDICT_RANKS = Object.keys(VERDICT_WORDS);

/** @type {{key: SubjectFigure, title: string, decimals: number, scale?: number}[]} */
const FIGURES = [
    { key: "measured_directions", title: "Directions", decimals: 0 },
    { key: "snr_db", title: "Signal to noise (dB)", decimals: 0 },
    { key: "retakes", title: "Retakes", decimals: 0 },
    { key: "head_radius_m", title: "Head radius (cm)", decimals: 1, scale: 100 },
    { key: "expected_error_db", title: "Expected error (dB)", decimals: 1 },
];

/** @type {OverviewData} */
const overview = JSON.parse(d3.select("#data").text());

/**
 * A doubt or a correction that most subjects share is the rig's, and sets nobody apart.
 * @param {Subject[]} subjects
 * @returns {Row[]} the most urgent first
 */
function rankSubjects(subjects) {
    const unusual = findUnusual(subjects);
    const isRare = (/** @type {(other: Subject) => boolean} */ test) => (
        2 * subjects.filter(test).length <= subjects.length);
    const correctionsAreRare = isRare(other => other.corrections.length > 0);
    return subjects.map((subject, index) => {
        const doubted = subject.verdict === "caution" && isRare(other => other.headline === subject.headline);
        const corrected = correctionsAreRare && subject.corrections.length > 0;
        const urgency = subject.verdict === "bad" ? 100
            : 2 * Number(doubted) + 2 * Number(corrected) + unusual[index].length;
        return { ...subject, unusual: unusual[index], urgency };
    }).sort((a, b) => b.urgency - a.urgency);
}

const subjectRows = rankSubjects(overview.subjects);
const markedRows = subjectRows.filter(row => row.urgency > 0 && row.level_db).slice(0, MARKED_CURVES);

/** @param {Row} row */
function markOf(row) {
    return markedRows.includes(row) ? `marked m${markedRows.indexOf(row)}` : "";
}

/** @param {Row} row */
function remarksOn({ verdict, headline, corrections, unusual }) {
    const leftOut = overview.of_database && verdict === "bad" ? " Left out." : "";
    return [verdict !== "good" && headline + leftOut, ...corrections.map(text => `Put right: ${text}.`),
        unusual.length > 0 && `Unusual: ${unusual.map(({ words }) => words).join(", ")}.`].filter(Boolean).join("\n");
}

/**
 * @param {string} title
 * @param {(row: Row) => unknown} valueOf to sort by
 * @param {(row: Row) => string} textOf
 * @param {(row: Row) => string} styleOf
 * @returns {D3} its heading
 */
function addColumn(title, valueOf, textOf, styleOf) {
    const heading = d3.select("#subjects thead tr").append("th").attr("scope", "col");
    d3.selectAll("#subjects tbody tr").append("td").attr("class", styleOf).text(textOf);
    sortOnClick("#subjects", heading, title, valueOf, (/** @type {Row} */ row) => subjectRows.indexOf(row));
    return heading;
}

/** @param {Row | null} row */
function pointAt(row) {
    d3.selectAll(".plot .curve").classed("pointed", (/** @type {Row} */ own) => own === row)
        .filter(".pointed").raise();
}

function showSubjects() {
    d3.select("#subjects tbody").selectAll("tr").data(subjectRows).join("tr")
        .attr("class", (/** @type {Row} */ row) => row.verdict === "bad" ? "failed" : row.urgency ? "doubtful" : null)
        .on("mouseenter", pointAt).on("mouseleave", () => pointAt(null));
    addColumn("Subject", row => row.name, row => row.name, () => "name");
    if (!overview.of_database)
        addColumn("Session", row => row.session, row => row.session || "", () => "session");
    addColumn("Verdict", row => VERDICT_RANKS.indexOf(row.verdict), row => VERDICT_WORDS[row.verdict],
        row => `verdict state ${row.verdict}`);
    addColumn("Remarks", row => -row.urgency, remarksOn, () => "remarks").attr("aria-sort", "ascending");
    addColumn("Corrections", row => row.corrections.length, row => `${row.corrections.length}`, () => "numeric")
        .classed("numeric", true);
    for (const { key, title, decimals, scale = 1 } of FIGURES) {
        addColumn(title, row => row[key],
            ({ [key]: value }) => typeof value === "number" ? (scale * value).toFixed(decimals) : "",
            row => row.unusual.some(rule => rule.key === key) ? "numeric unusual" : "numeric").classed("numeric", true);
    }
}

/**
 * @param {SubjectCurve} key
 * @param {Axis} xAxis
 * @param {string} label
 * @param {number} margin beyond the curves, so that small differences look small
 */
function showCurves(key, xAxis, label, margin) {
    const pointsOf = (/** @type {Row} */ row) => row[key] || [];
    const [low = 0, high = 0] = d3.extent(subjectRows.flatMap(pointsOf).map(point => point[1]));
    const frame = drawFrame(`#${key}`, xAxis, { label, domain: [low - margin, high + margin] }, 140);
    const line = d3.line().x((/** @type {number[]} */ point) => frame.x(point[0]))
        .y((/** @type {number[]} */ point) => frame.y(point[1]));
    frame.area.selectAll("path").data([...subjectRows].reverse()).join("path")
        .attr("class", (/** @type {Row} */ row) => `curve ${markOf(row)}`)
        .attr("d", (/** @type {Row} */ row) => line(pointsOf(row)));
    explainOnHover(frame, (x, y) => {
        const pixelsOff = (/** @type {number[]} */ [a, b]) => (
            Math.hypot(frame.x(a) - frame.x(x), frame.y(b) - frame.y(y)));
        const nearest = subjectRows[d3.scan(subjectRows.map(row => Math.min(...pointsOf(row).map(pixelsOff))))];
        return nearest ? [nearest.name] : [];
    });
}

function showPlots() {
    showCurves("itd_us", { ...AZIMUTH_AXIS, ticks: d3.range(-180, 181, 90) }, "Delay (µs)", 50);
    showCurves("level_db", frequencyAxis(700, 14200), "Level (dB)", 2);
    showCurves("balance_db", frequencyAxis(700, 14200), "Difference (dB)", 2);
}

function showTally() {
    const [bad, caution, good] = VERDICT_RANKS.map(grade => subjectRows.filter(row => row.verdict === grade).length);
    const urgent = subjectRows.filter(row => row.urgency > 0).length;
    document.title = `${overview.title} – all subjects`;
    d3.select("#title").text(overview.title);
    d3.select("#version").text(overview.version);
    d3.select("#simulated").property("hidden", !subjectRows.some(row => row.simulated));
    d3.select("#tally").text(`${good} good, ${caution} with caution, ${bad} bad. ` +
                             `${urgent || "None"} of ${subjectRows.length} need${urgent > 1 ? "" : "s"} a look.`);
}

showTally();
showSubjects();
showPlots();
drawLegend("#legend", [...markedRows.map(row => ({ name: row.name, style: markOf(row) })),
    { name: markedRows.length ? "the others" : "each subject", style: "" }]);
d3.select(window).on("resize", showPlots);
d3.select("main").attr("aria-busy", false);
