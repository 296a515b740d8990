// The takes, the calibration, the settings and what the files say of themselves.
import { choose } from "./choice.js";
import { report } from "./data.js";
import { STATES, appendStateSign } from "./signs.js";
import { isBlank, sortOnClick } from "./sorting.js";

/** @typedef {{key: keyof Take, title: string, decimals?: number}} Column */

/** @type {Column[]} */
const COLUMNS = [
    { key: "number", title: "Direction", decimals: 0 },
    { key: "state", title: "Result" },
    { key: "problem", title: "Problem" },
    { key: "take", title: "Take", decimals: 0 },
    { key: "loudspeaker", title: "Loudspeaker" },
    { key: "azimuth_deg", title: "Azimuth (°)", decimals: 1 },
    { key: "elevation_deg", title: "Elevation (°)", decimals: 1 },
    { key: "turntable_deg", title: "Turntable (°)", decimals: 1 },
    { key: "snr_db", title: "Signal to noise (dB)", decimals: 1 },
    { key: "level_dbfs", title: "Played at (dBFS)", decimals: 1 },
    { key: "peak_dbfs", title: "Input peak (dBFS)", decimals: 1 },
    { key: "head_off_deg", title: "Head off by (°)", decimals: 1 },
];

/**
 * @param {D3} cell
 * @param {Take} take
 * @param {Column} column
 */
function fillCell(cell, take, { key, decimals }) {
    const value = take[key];
    cell.attr("class", key).classed("numeric", decimals !== undefined);
    if (key === "number") {
        cell.append("a").attr("href", "#directions").attr("title", "Show on the map").text(value)
            .on("click", () => choose(take));
    } else if (key === "state") {
        appendStateSign(cell, take.state);
        cell.append("span").text(STATES[take.state].word);
    } else {
        cell.text(typeof value === "number" ? value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "").replace("-", "−")
            : value);
    }
}

/** @param {Take[]} takes */
function showTakes(takes) {
    const columns = COLUMNS.filter(({ key }) => takes.some(take => !isBlank(take[key])));
    const body = d3.select("#takes tbody");
    for (const take of takes) {
        const row = body.append("tr").datum(take).attr("class", take.state);
        columns.forEach(column => fillCell(row.append("td"), take, column));
    }
    for (const { key, title, decimals } of columns) {
        const heading = d3.select("#takes thead tr").append("th").attr("scope", "col")
            .classed("numeric", decimals !== undefined);
        const valueOf = (/** @type {Take} */ take) => (
            key === "state" ? Object.keys(STATES).indexOf(take.state) : take[key]);
        const sort = sortOnClick("#takes", heading, title, valueOf, take => take.number);
        if (key === "state")
            sort();
    }
}

/**
 * @param {string} selector
 * @param {Pairs} [pairs]
 */
function showPairs(selector, pairs = []) {
    const filled = pairs.filter(([, value]) => value);
    const list = d3.select(selector).property("hidden", !filled.length).select("dl");
    for (const [name, value] of filled) {
        list.append("dt").text(name);
        list.append("dd").text(value);
    }
}

export function showTables() {
    const { session } = report;
    if (session) {
        showTakes(session.rows);
        showPairs("#calibration", session.calibration);
        showPairs("#settings", session.settings);
    }
    showPairs("#attributes", report.attributes);
    showPairs("#against-attributes", report.against_attributes);
}
