// Step 3: what the quiet chirps tell of the microphones and the head.
import { drawLegend } from "../../report/page/plot.js";
import { EAR_LEGEND, SIDES, drawSpectra } from "./ears.js";
import { activeJob, configPath, run, state, stop } from "./link.js";
import { currentStep } from "./steps.js";
import { hasChanged, rounded, showFindings } from "./words.js";

const FLOOR_DBFS = -90;
const PIXELS_PER_M = 600; // in the picture, whose head is 17 cm wide

function isProbing() {
    const job = activeJob();
    return Boolean(job && job.job === "seat");
}

/**
 * @param {number | null | undefined} value
 * @param {number} scale
 * @param {string} unit
 * @param {string[]} senses for more and for less than 0
 */
function sideText(value, scale, unit, senses) {
    if (typeof value !== "number")
        return "–";
    const size = Math.round(Math.abs(scale * value));
    return size ? `${size}${unit} ${senses[value > 0 ? 0 : 1]}` : `0${unit}`;
}

/** @param {Partial<SeatReading>} reading */
function showHead({ turn_deg, front_m, left_m, up_m }) {
    const [x, y] = [left_m, front_m].map(metres => -PIXELS_PER_M * Math.max(-0.1, Math.min(0.1, metres || 0)));
    d3.select("#seated-head").style("transform", `translate(${x}px,${y}px) rotate(${-(turn_deg || 0)}deg)`);
    d3.select("#head-turn").text(sideText(turn_deg, 1, "°", ["left", "right"]));
    d3.select("#head-front").text(sideText(front_m, 100, " cm", ["forward", "back"]));
    d3.select("#head-left").text(sideText(left_m, 100, " cm", ["left", "right"]));
    d3.select("#head-up").text(sideText(up_m, 100, " cm", ["high", "low"]));
}

/** @param {SeatReading | null} reading */
function showMeters(reading) {
    for (const side of SIDES) {
        const peak = reading && reading[`${side}_peak_dbfs`];
        const share = Math.max(0, 1 - (peak ?? FLOOR_DBFS) / FLOOR_DBFS);
        d3.select(`#${side}-meter .fill`).style("width", `${100 * share}%`);
        d3.select(`#${side}-meter output`)
            .text(reading && reading[`${side}_clipped`] ? "Clipping" : rounded(peak, " dBFS"));
    }
}

export function showSeat() {
    const reading = state.meter;
    d3.select("#start-probe").property("hidden", isProbing());
    d3.select("#end-probe").property("hidden", !isProbing());
    d3.select("#seat-readings").classed("stale", !isProbing());
    if (!hasChanged("seat", [reading, innerWidth]))
        return;
    showHead(reading || {});
    showMeters(reading);
    drawSpectra("#seat-spectra", reading && reading.hz ? /** @type {Spectra} */ (reading) : null, 190);
    showFindings("#seat-advice", reading ? {
        doubt: reading.advice,
        passed: [!reading.advice.length && "All is well, as far as the chirps can tell."],
        note: ["turn_deg" in reading && typeof reading.up_m !== "number" && typeof reading.left_m !== "number" &&
            "The head's offset shows only with a reference, and with loudspeakers in several directions."],
    } : { note: ["Start the chirps to see how the head sits."] });
}

export function setUpSeat() {
    drawLegend("#seat-legend", EAR_LEGEND);
    d3.select("#start-probe").on("click", () => run({ job: "seat", operands: [configPath()] }));
    d3.select("#end-probe").on("click", stop);
    addEventListener("hashchange", () => currentStep() !== "seat" && isProbing() && stop());
}
