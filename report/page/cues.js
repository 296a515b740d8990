// Interaural delay and level, and loudness, around the horizon.
import { against, measured } from "./data.js";
import { HORIZONTAL, tieToChoice } from "./planes.js";
import { AZIMUTH_AXIS, decibels, drawFrame, drawLegend, drawSeries } from "./plot.js";
import { wrap180, wrap360 } from "./sphere.js";

/**
 * `span` is the least that the axis covers, so that a flat curve looks flat.
 * @typedef {{key: "itd_us" | "ild_db" | "loudness_db", label: string, span: number,
 *           text: (value: number) => string}} Cue
 */

/** @type {Cue[]} */
const CUES = [
    { key: "itd_us", label: "Delay (µs)", span: 200, text: value => `${value.toFixed(0)} µs` },
    { key: "ild_db", label: "Left over right (dB)", span: 6, text: decibels },
    { key: "loudness_db", label: "Loudness (dB)", span: 6, text: decibels },
];

const FEWEST_FOR_CURVE = 13;

/**
 * A point for each direction at the horizon, and a gap where there is none.
 * @param {HrirSet} set
 * @param {Cue} cue
 */
function horizonPoints(set, { key }) {
    const { horizontal, azimuth_deg } = set.stored;
    const points = [];
    for (let degrees = -180, previous; degrees <= 180; degrees++) {
        const row = horizontal[wrap360(degrees)];
        if (row !== previous) {
            const value = row === null ? null : set.stored[key][row];
            points.push(row === null || value === null ? [degrees, NaN]
                : [degrees + wrap180(azimuth_deg[row] - degrees), value]);
        }
        previous = row;
    }
    return points;
}

/**
 * @param {HrirSet} set
 * @param {Cue} cue
 * @param {string} name
 * @param {string} style
 * @returns {Series}
 */
function cueSeries(set, cue, name, style) {
    const points = horizonPoints(set, cue);
    const present = points.filter(([degrees, value]) => !Number.isNaN(value) && Math.abs(degrees) <= 180);
    const dots = set === measured || present.length < FEWEST_FOR_CURVE;
    return { name, style, dots, points: dots ? present : points };
}

/** @param {HrirSet} set */
export function drawCues(set) {
    for (const cue of CUES) {
        const series = [
            cueSeries(set, cue, against ? "A" : measured ? "Fitted" : "This HRTF", "own"),
            ...against ? [cueSeries(against, cue, "B", "other")] : [],
            ...measured ? [cueSeries(measured, cue, "Measured", "measured")] : [],
        ].filter(one => one.points.length);
        const [low = 0, high = 0] = d3.extent(series.flatMap(one => one.points.map(point => point[1])));
        const half = 0.56 * Math.max(high - low, cue.span);
        const domain = [(low + high) / 2 - half, (low + high) / 2 + half];
        const frame = drawFrame(`#${cue.key}`, AZIMUTH_AXIS, { label: cue.label, domain }, 190);
        tieToChoice(frame, HORIZONTAL);
        drawSeries(frame, series, degrees => `azimuth ${wrap360(Math.round(degrees))}°`, cue.text);
        drawLegend("#cue-legend", series);
        if (!series.length)
            d3.select("#cue-legend").append("li").text("No direction is near the horizon.");
    }
}
