// Both ears' responses and spectra, in the report's plots.
import { decibels, drawFrame, drawSeries, frequencyAxis } from "../../report/page/plot.js";

export const SIDES = /** @type {("left" | "right")[]} */ (["left", "right"]);
export const EAR_LEGEND = [{ name: "Left ear", style: "left" }, { name: "Right ear", style: "right" }];

const SPAN_DB = 50;

/**
 * @param {string} selector
 * @param {Spectra | null | undefined} spectra
 * @param {number} height
 */
export function drawSpectra(selector, spectra, height) {
    const series = spectra ? SIDES.map((side, ear) => ({ ...EAR_LEGEND[ear],
        points: spectra.hz.map((hz, bin) => [hz, spectra[`${side}_db`][bin] ?? NaN]) })) : [];
    const loudest = d3.max(series.flatMap(({ points }) => points.map(([, level]) => level))) || 0;
    const top = 10 * Math.ceil(loudest / 10 + 0.2);
    const frame = drawFrame(selector, frequencyAxis(300, 16000), { label: "Level (dB)", domain: [top - SPAN_DB, top] },
        height);
    drawSeries(frame, series, hz => `${(hz / 1000).toFixed(2)} kHz`, decibels);
}

/**
 * @param {string} selector
 * @param {Ears | null | undefined} ears
 * @param {number} height
 */
export function drawEarResponses(selector, ears, height) {
    const peak = ears && d3.max([...ears.left, ...ears.right], Math.abs) || 1;
    const series = ears ? SIDES.map((side, ear) => ({ ...EAR_LEGEND[ear],
        points: ears[side].map((sample, frame) => [1000 * frame * ears.step_s, sample / peak]) })) : [];
    const frame = drawFrame(selector, { label: "Time (ms)", domain: [0, 4] },
        { label: "Response", domain: [-1.1, 1.1], ticks: [-1, 0, 1] }, height);
    drawSeries(frame, series, ms => `${ms.toFixed(2)} ms`, sample => sample.toFixed(2));
}
