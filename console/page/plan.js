// The directions to measure: chosen by the time or the error wanted, and shown on the sphere.
import { STATES } from "../../report/page/signs.js";
import { directionText } from "../../report/page/sphere.js";
import { Globe } from "./globe.js";
import { configPath, run, state } from "./link.js";
import { fillIn, save, unsaved } from "./settings.js";
import { counted, durationText, hasChanged, showFindings } from "./words.js";

const planGlobe = new Globe("#plan-globe", { azimuth_deg: 155, elevation_deg: 22 });

/** Each request has a file of its own, so that an unfinished session keeps its plan. */
async function choosePlan() {
    const by = d3.select("#plan-by").property("value");
    const wanted = d3.select("#plan-wanted").property("value");
    const unit = { seconds: "min", target: "dB", count: "" }[/** @type {"count"} */ (by)];
    const name = `plan-${wanted}${unit}.csv`;
    const from = configPath();
    if (await run({ job: "plan", options: { from, [by]: `${wanted} ${unit}`, output: from.replace(/[^/]*$/, name) } }))
        await save({ "plan.grid": name });
}

/** @param {Overview} overview */
export function showPlan({ check, written = {} }) {
    const grid = written["plan.grid"] || "";
    /** @type {(Direction & {direction: number})[]} */
    const directions = check && check.plan || [];
    const planned = state.ended.get("plan");
    const isOurs = planned && grid && String(planned.result.output).endsWith(grid);
    const isGuided = Boolean(check && (check.free_head || !check.plan));
    fillIn(d3.select("#plan-grid").node(), unsaved["plan.grid"] ?? grid);
    d3.select("#plan-form").property("hidden", isGuided);
    d3.select("#plan-globe").property("hidden", isGuided);
    d3.select("#plan-count").text(check ? check.planned_directions : "–");
    d3.select("#plan-time").text(check ? durationText(check.seated_s) : "–");
    d3.select("#plan-error").property("hidden", !isOurs).select("dd")
        .text(isOurs ? `${planned.result.expected_error_db.toFixed(1)} dB` : "");
    showFindings("#plan-findings", { note: [
        isGuided && "The subject turns by themselves, so the directions are found while measuring.",
        check && check.turns > 1 && !isGuided && `The table makes ${counted(check.turns, "turn")}.`,
    ] });
    if (hasChanged("plan", directions)) {
        planGlobe.show(directions.map(direction => ({ ...direction, style: "planned", shape: STATES.good.shape,
            title: `Direction ${direction.direction}: ${directionText(direction)}` })));
    }
}

export function setUpPlan() {
    const grid = d3.select("#plan-grid").on("change", () => save({ "plan.grid": grid.property("value") || "all" }));
    const by = d3.select("#plan-by").on("change", () => (
        d3.select("#plan-wanted").property("value", by.node().selectedOptions[0].dataset.usual)));
    d3.select("#plan-form").on("submit", choosePlan);
}
