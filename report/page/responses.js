// Both ears' responses and spectra at the chosen direction.
import { chosen } from "./choice.js";
import { EARS, against, measured } from "./data.js";
import { markLines, marks } from "./marks.js";
import { decibels, drawFrame, drawLegend, drawSeries, frequencyAxis } from "./plot.js";
import { angleBetween, directionText, shortNumber } from "./sphere.js";

const LOWEST_HZ = 100;
const SAME_PLACE_DEG = 3;

/** @typedef {{set: HrirSet, row: number, ear: number, name: string, style: string}} Trace */

/**
 * @param {HrirSet} set
 * @param {number} row
 * @param {string} prefix
 * @param {string} style
 * @returns {Trace[]}
 */
function bothEars(set, row, prefix, style) {
    return EARS.map((side, ear) => {
        const name = `${prefix}${side} ear`;
        return { set, row, ear, name: name[0].toUpperCase() + name.slice(1), style: `${side} ${style}` };
    });
}

/**
 * @param {HrirSet} set
 * @param {number} row
 */
function findTraces(set, row) {
    const direction = set.directions[row];
    const traces = bothEars(set, row, against ? "A, " : "", "own");
    if (against)
        traces.push(...bothEars(against, against.nearest(direction), "B, ", "other"));
    if (measured && angleBetween(measured.directions[measured.nearest(direction)], direction) <= SAME_PLACE_DEG)
        traces.push(...bothEars(measured, measured.nearest(direction), "Measured, ", "measured"));
    return traces;
}

/** @param {Trace[]} traces */
function drawImpulses(traces) {
    const series = traces.map(({ set, row, ear, name, style }) => {
        const { whole, rate_hz } = set.stored;
        const points = Array.from(set.response(row, ear), (value, n) => (
            [1000 * (whole.first_tap + n) / rate_hz, value]));
        return { name, style, points };
    });
    const points = series.flatMap(one => one.points);
    const peak = 1.08 * d3.max(points.map(point => Math.abs(point[1]))) || 1;
    const frame = drawFrame("#impulse", { label: "Time (ms)", domain: d3.extent(points.map(point => point[0])) },
        { label: "Amplitude (linear)", domain: [-peak, peak] }, 120);
    drawSeries(frame, series, ms => `${ms.toFixed(2)} ms`, value => value.toPrecision(3));
}

/**
 * @param {Trace[]} traces
 * @param {number} topDb
 */
function drawSpectra(traces, topDb) {
    const series = traces.map(({ set, row, ear, name, style }) => {
        const { levels, stepHz } = set.spectrum(row, ear);
        const points = Array.from(levels, (level, k) => [k * stepHz, level]);
        return { name, style, points: points.filter(([hz]) => hz > LOWEST_HZ - stepHz && hz <= set.highestHz) };
    });
    const highestDb = d3.max(series.flatMap(one => one.points.map(point => point[1])));
    const frame = drawFrame("#spectrum", frequencyAxis(LOWEST_HZ, d3.max(traces.map(one => one.set.highestHz))),
        { label: "Level (dB)", domain: [topDb - 60, Math.max(topDb, highestDb + 1)] }, 180);
    drawSeries(frame, series, hz => `${(hz / 1000).toPrecision(3)} kHz`, decibels);
}

/**
 * @param {HrirSet} set
 * @param {number} row
 */
function describeRow(set, row) {
    const { expected_error_db, ild_db } = set.stored;
    const direction = set.directions[row];
    const offDeg = angleBetween(direction, chosen);
    const sentences = [];
    if (offDeg > SAME_PLACE_DEG)
        sentences.push(`This is the nearest direction that the HRTF has, ${shortNumber(offDeg)}° from your choice.`);
    if (expected_error_db && expected_error_db[row] > 0)
        sentences.push(`Expected error ${decibels(expected_error_db[row])}.`);
    sentences.push(Math.abs(ild_db[row]) < 0.05 ? "The ears are equally loud."
        : `The ${EARS[ild_db[row] > 0 ? 0 : 1]} ear is ${decibels(Math.abs(ild_db[row]))} louder.`);
    const other = against && against.directions[against.nearest(direction)];
    if (other && angleBetween(other, direction) > 0.5)
        sentences.push(`B is shown at ${directionText(other)}.`);
    const mark = marks.find(one => angleBetween(one, chosen) < 0.5);
    if (mark)
        sentences.push(...markLines(mark).map(line => line.replace(/\.?$/, ".")));
    return sentences.join(" ");
}

/** @param {HrirSet} set */
export function drawResponses(set) {
    const row = set.nearest(chosen);
    const traces = findTraces(set, row);
    d3.select("#shown").text(`At ${directionText(set.directions[row])}`);
    d3.select("#shown-facts").text(describeRow(set, row));
    drawImpulses(traces);
    // One scale for all directions, so that moving about shows the changes in level.
    drawSpectra(traces, 10 * Math.ceil(d3.max(set.stored.loudness_db) / 10) + 10);
    drawLegend("#response-legend", traces);
}
