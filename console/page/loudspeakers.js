// The loudspeaker table, beside a picture of it.
import { directionText } from "../../report/page/sphere.js";
import { Globe } from "./globe.js";
import { state } from "./link.js";
import { fillIn, save, unsaved } from "./settings.js";
import { hasChanged } from "./words.js";

const COLUMNS = ["Name", "Azimuth", "Elevation", "Distance", "Output", "Relay"];
const BOX = "M-5,-6h10v12h-10ZM-2.5,1.5a2.5,2.5 0 1 0 5,0a2.5,2.5 0 1 0 -5,0";

const rigGlobe = new Globe("#rig-globe", { azimuth_deg: 70, elevation_deg: 15 });
let focusedRow = -1;

function isMovedByHand() {
    const { written = {} } = state.overview || {};
    return /** @type {Options} */ (written)["switch.driver"] === "manual";
}

/** @returns {string[][]} */
function tableRows() {
    if (unsaved.loudspeakers)
        return JSON.parse(unsaved.loudspeakers);
    /** @type {Loudspeaker[]} */
    const table = state.overview && state.overview.settings ? state.overview.settings.table : [];
    return table.map(({ name, azimuth_deg, elevation_deg, distance_m, output, relay }) => (
        [name, azimuth_deg, elevation_deg, distance_m || "", output, relay || ""].map(String)));
}

/** @param {(rows: string[][]) => void} change */
function editTable(change) {
    const rows = tableRows();
    change(rows);
    save({ loudspeakers: JSON.stringify(rows) });
    showLoudspeakers();
}

/**
 * A little above the last, and on the next relay or output.
 * @param {string[][]} rows
 */
function appendLoudspeaker(rows) {
    const [, azimuth, elevation, distance, output, relay] = rows[rows.length - 1] || ["", "0", "-10", "", "0", ""];
    const next = (/** @type {number} */ column) => String(Math.max(0, ...rows.map(row => Number(row[column]))) + 1);
    let number = rows.length + 1;
    while (rows.some(([name]) => name === `no. ${number}`))
        number++;
    rows.push([`no. ${number}`, azimuth, String(Math.min(90, Number(elevation) + 10)), distance,
        relay || isMovedByHand() ? output : next(4), relay && next(5)]);
}

/** @param {string[][]} rows */
function drawLoudspeakers(rows) {
    rigGlobe.show(rows.flatMap(([name, azimuth, elevation], row) => {
        const direction = { azimuth_deg: Number(azimuth), elevation_deg: Number(elevation) };
        return Number.isFinite(direction.azimuth_deg + direction.elevation_deg) ? [{
            ...direction, style: "loudspeaker", shape: BOX, ringed: row === focusedRow,
            title: `${name}: ${directionText(direction)}`,
            pick: () => d3.selectAll("#loudspeakers tr").nodes()[row].querySelector("input").focus(),
        }] : [];
    }));
}

/** @param {number} row */
function appendTableRow(row) {
    const line = d3.select("#loudspeakers").append("tr").on("focusin", () => {
        focusedRow = row;
        drawLoudspeakers(tableRows());
    });
    COLUMNS.forEach((heading, column) => {
        const input = line.append("td").append("input").attr("class", "when-idle")
            .attr("aria-label", `${heading} of loudspeaker ${row + 1}`)
            .on("change", () => editTable(rows => rows[row][column] = input.property("value").trim()));
    });
    line.append("td").append("button").attr("class", "when-idle quiet").text("✕")
        .attr("aria-label", `Remove loudspeaker ${row + 1}`).on("click", () => editTable(rows => rows.splice(row, 1)));
}

export function showLoudspeakers() {
    const rows = tableRows();
    d3.select("#by-hand").property("hidden", !isMovedByHand());
    if (!hasChanged("loudspeakers", rows))
        return;
    const body = d3.select("#loudspeakers").node();
    while (body.rows.length > rows.length)
        body.deleteRow(-1);
    while (body.rows.length < rows.length)
        appendTableRow(body.rows.length);
    rows.flat().forEach((cell, index) => (
        fillIn(body.rows[Math.floor(index / COLUMNS.length)].cells[index % COLUMNS.length].firstChild, cell)));
    drawLoudspeakers(rows);
}

export function setUpLoudspeakers() {
    d3.select("#add-loudspeaker").on("click", () => {
        editTable(appendLoudspeaker);
        d3.select("#loudspeakers tr:last-child input").node().focus();
    });
}
