// Step 4: the sphere filling in, each take, and pause, resume and retake.
import { drawLegend } from "../../report/page/plot.js";
import { STATES } from "../../report/page/signs.js";
import { directionText } from "../../report/page/sphere.js";
import { EAR_LEGEND, drawEarResponses, drawSpectra } from "./ears.js";
import { Globe } from "./globe.js";
import { activeJob, chosenSession, lookAt, measure, post, run, state, tellFollowers } from "./link.js";
import { fillIn } from "./settings.js";
import { capitalised, counted, durationText, hasChanged, rounded, showFindings } from "./words.js";

const MARK_NAMES = { planned: "To do", good: "Good", doubtful: "To be made again", failed: "Failed" };

const sessionGlobe = new Globe("#session-globe", { azimuth_deg: 155, elevation_deg: 22 });

/**
 * The take whose responses are shown in place of the latest.
 * @type {LiveTake | undefined}
 */
let pickedTake;

/** @type {LiveTake[]} */
let listedTakes = [];

/** The running or last job on the chosen session. */
export function sessionJob() {
    const running = activeJob();
    const job = running && running.label === "session" ? running : state.ended.get("session");
    const folder = job && (job.job === "measure" ? (job.options || {}).output : (job.operands || [])[0]);
    return state.overview && folder === state.overview.session ? job : undefined;
}

/** @param {LiveTake} take */
function takeState({ problem, again }) {
    return !problem ? "good" : again ? "doubtful" : "failed";
}

/** @param {LiveTake} take */
function takeWords({ problem, again, posture, event }) {
    if (problem)
        return `${capitalised(problem)}; ${again ? "taking it again" : "given up"}`;
    return posture ? capitalised(posture) : event === "anchor" ? "Repeated as a check" : "Good";
}

/** @param {LiveTake | undefined} take */
function pickTake(take) {
    pickedTake = take;
    tellFollowers();
}

/**
 * @param {Direction & {direction: number}} place
 * @param {keyof MARK_NAMES} kind
 * @returns {GlobeMark}
 */
function markOf(place, kind) {
    const { azimuth_deg, elevation_deg } = place;
    return { azimuth_deg, elevation_deg, style: kind === "planned" ? "to-do" : `mark ${kind}`,
        shape: STATES[kind === "planned" ? "good" : kind].shape,
        title: `Direction ${place.direction}, ${directionText(place)}: ${MARK_NAMES[kind].toLowerCase()}` };
}

/**
 * @param {Overview} overview
 * @param {LiveTake[]} takes
 * @param {LiveTake | undefined} shown
 */
function drawSession({ check }, takes, shown) {
    const session = chosenSession();
    /** @type {Map<number, GlobeMark>} */
    const marks = new Map();
    for (const place of check && check.plan || [])
        marks.set(place.direction, markOf(place, "planned"));
    for (const place of session && session.measured || [])
        marks.set(place.direction, markOf(place, place.problem ? "failed" : "good"));
    for (const take of takes.filter(({ event }) => event === "take")) {
        const isSettled = !activeJob() && marks.has(take.direction); // later checks may have set it aside
        const mark = isSettled ? marks.get(take.direction) : markOf(take, takeState(take));
        if (mark)
            marks.set(take.direction, { ...mark, ringed: take === shown, pick: () => pickTake(take) });
    }
    sessionGlobe.show([...marks.values()]);
}

/** @param {LiveTake[]} takes */
function listTakes(takes) {
    const body = d3.select("#takes");
    if (listedTakes[0] !== takes[0]) {
        body.text("");
        listedTakes = [];
        pickedTake = undefined;
    }
    for (const take of takes.slice(listedTakes.length)) {
        const row = body.insert("tr", "tr").attr("class", takeState(take));
        row.append("td").append("button").attr("class", "quiet").text(take.take)
            .attr("aria-label", `Show take ${take.take}`).on("click", () => pickTake(take));
        for (const cell of [take.direction, rounded(take.azimuth_deg, "°"), rounded(take.elevation_deg, "°"),
            take.loudspeaker, rounded(take.peak_dbfs, " dBFS"), rounded(take.snr_db, " dB"), takeWords(take)])
            row.append("td").text(cell);
    }
    listedTakes = [...takes];
    d3.select("#take-list").property("hidden", !takes.length);
}

/** @param {LiveTake | undefined} take */
function showTake(take) {
    d3.select("#take-title").text(take ? `Take ${take.take}: direction ${take.direction}` : "No take yet");
    d3.select("#take-facts").text(take ? `${capitalised(directionText(take))} · ${takeWords(take)}`
        : "Both ears' responses appear here.");
    d3.select("#latest-take").property("hidden", !pickedTake);
    drawEarResponses("#take-response", take && take.ears, 100);
    drawSpectra("#take-spectra", take && take.ears, 130);
}

/**
 * @param {Overview} overview
 * @param {Job | undefined} job
 * @returns {[number, number, string]} the directions that are done, those in all, and a remark
 */
function tallyOf({ check }, job) {
    const session = chosenSession();
    if (job && job.running && job.take) {
        const { done, planned_directions, retakes, time_left_s } = job.take;
        const left = job.rig_open ? ` · ${durationText(time_left_s)} left` : "";
        return [done, planned_directions, counted(retakes, "retake") + left];
    }
    if (session)
        return [session.good, session.good + session.failed + session.missing, `${session.failed} failed`];
    return check ? [0, check.planned_directions, `about ${durationText(check.duration_s)}`] : [0, 0, "no plan"];
}

/** @param {Overview} overview */
export function showMeasure(overview) {
    const [job, session] = [sessionJob(), chosenSession()];
    const running = Boolean(job && job.running);
    const takes = job && job.job === "measure" ? state.takes : [];
    d3.select("#new-session").property("hidden", running || Boolean(session));
    d3.select("#old-session").property("hidden", running || !session);
    d3.select("#resume").property("hidden", !session || !session.unfinished);
    d3.select("#pause").property("hidden", !running)
        .property("disabled", !job || !job.rig_open || Boolean(job.pausing || job.question));
    if (hasChanged("next subject", [overview.next_subject, overview.session]))
        fillIn(d3.select("#subject").node(), overview.session || overview.next_subject);
    const [done, total, remark] = tallyOf(overview, job);
    d3.select("#measure-step h1").text(`Measure ${session ? session.subject : running ? overview.session : ""}`);
    d3.select("#tally").text(`${done} of ${counted(total, "direction")} · ${remark}`);
    d3.select("#progress").attr("max", total || 1).attr("value", done);
    showFindings("#measure-findings", { fault: [overview.error], doubt: job ? job.warnings : [] });
    listTakes(takes);
    const shown = pickedTake || takes[takes.length - 1];
    if (hasChanged("session", [overview.check, session, takes.length, takes.indexOf(shown), running, innerWidth])) {
        drawSession(overview, takes, shown);
        showTake(shown);
    }
}

/** @param {Options} options */
function goOn(options) {
    const session = chosenSession();
    if (session)
        measure(session.folder, options);
}

export function setUpMeasure() {
    drawLegend("#take-legend", EAR_LEGEND);
    for (const kind of /** @type {(keyof MARK_NAMES)[]} */ (Object.keys(MARK_NAMES))) {
        const { style, shape } = markOf({ direction: 0, azimuth_deg: 0, elevation_deg: 0 }, kind);
        const item = d3.select("#session-legend").append("li");
        item.append("svg").attr("viewBox", "-12 -9 24 18").append("path").attr("class", style).attr("d", shape);
        item.append("span").text(MARK_NAMES[kind]);
    }
    d3.select("#new-session").on("submit", () => {
        const subject = d3.select("#subject").property("value").trim();
        measure(subject.replace(/[/\\]|^\./g, "_"), { subject });
    });
    d3.select("#old-session").on("submit", () => goOn({ retake: d3.select("#retake-list").property("value") }));
    d3.select("#resume").on("click", () => goOn({ resume: "" }));
    d3.select("#other-subject").on("click", () => run(lookAt(null)));
    d3.select("#pause").on("click", () => post("pause"));
    d3.select("#latest-take").on("click", () => pickTake(undefined));
}
