// Builds the page from its data.
import { setUpBlindTest } from "./blind-test.js";
import { bindAngle, choose, chosen, followChoice, watchSectionInUse } from "./choice.js";
import { drawCues } from "./cues.js";
import { against, hrtf, report, rooms } from "./data.js";
import { decays, drawDecay, setUpDecay } from "./decay.js";
import { drawHearing } from "./hearing.js";
import { Listening } from "./listen.js";
import { drawMap, setUpMap } from "./map.js";
import { marks } from "./marks.js";
import { drawPlanes, markChoiceInPlanes } from "./planes.js";
import { drawResponses } from "./responses.js";
import { nearestIndex, unitVector } from "./sphere.js";
import { showTables } from "./tables.js";
import { showVerdict } from "./verdict.js";

const FIRST_PAINT_MS = 30;
const REDRAW_MS = 100;

function drawPlots() {
    if (hrtf || report.session)
        drawMap();
    if (decays.length)
        drawDecay();
    if (hrtf) {
        drawResponses(hrtf);
        drawPlanes(hrtf);
        drawCues(hrtf);
    }
    if (report.hearing)
        drawHearing(report.hearing);
}

/** Plots are drawn to the pixel, so that their text has one size on every screen. */
function redrawOnResize() {
    let width = document.body.clientWidth;
    let timer = 0;
    new ResizeObserver(() => {
        if (document.body.clientWidth === width)
            return;
        width = document.body.clientWidth;
        clearTimeout(timer);
        timer = setTimeout(drawPlots, REDRAW_MS);
    }).observe(document.body);
}

/** @param {HrirSet} set */
function setUpControls(set) {
    bindAngle("#azimuth", "azimuth_deg");
    bindAngle("#elevation", "elevation_deg");
    watchSectionInUse();
    followChoice(() => drawResponses(set));
    followChoice(markChoiceInPlanes);
    d3.select("#plane-view").on("change", () => drawPlanes(set));
    const listening = new Listening(set);
    listening.retune();
    setUpBlindTest(() => listening.setPlaying(false));
    const good = marks.filter(mark => mark.state === "good");
    const candidates = good.length ? good : set.directions;
    choose(candidates[nearestIndex(candidates.map(unitVector), unitVector(chosen))]);
}

/** The browser followed the link before the plots had their height. */
function followLink() {
    const section = document.getElementById(window.location.hash.slice(1));
    if (section)
        section.scrollIntoView();
}

d3.selectAll(".with-hrtf").property("hidden", !hrtf);
d3.selectAll(".with-several").property("hidden", !hrtf || hrtf.directions.length === 1);
d3.selectAll(".with-against").property("hidden", !against);
d3.selectAll(".with-dummy").property("hidden", !report.trials || Boolean(against));
d3.selectAll(".with-studio").property("hidden", !rooms.length);
d3.selectAll(".with-headphones").property("hidden", !report.headphones);
d3.selectAll(".with-session").property("hidden", !report.session);
d3.selectAll(".with-rig").property("hidden", !report.session || report.session.imported);
d3.selectAll(".with-room").property("hidden", !decays.length);
d3.selectAll(".with-hearing").property("hidden", !hrtf || hrtf.directions.length === 1);
showVerdict();
// The verdict is on the screen before the plots are worked out.
setTimeout(() => {
    showTables();
    setUpMap();
    setUpDecay();
    drawPlots();
    if (hrtf)
        setUpControls(hrtf);
    redrawOnResize();
    followLink();
    d3.select("main").attr("aria-busy", false);
}, FIRST_PAINT_MS);
