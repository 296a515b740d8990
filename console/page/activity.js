// The bar that is always in view: what the rig is doing, what it asks, what went wrong, and Stop.
import { activeJob, post, state, stop } from "./link.js";
import { dropUnsaved, unsaved } from "./settings.js";
import { appendMessage, capitalised, hasChanged } from "./words.js";

const QR_MARGIN = 4;

/** @type {Record<string, string>} */
const DOINGS = {
    walk: "Walking the rig", level: "Calibrating the level", reference: "Taking the reference", session: "Measuring",
    seat: "Playing quiet chirps", plan: "Choosing the directions", export: "Exporting", check: "Greeting the devices",
};

/** @type {EndedJob | undefined} */
let dismissed;

/** @type {HTMLElement | null} */
let focusBefore = null;

/** @type {Promise<{release: () => void} | null> | null} */
let wakeLock = null;

/** The latest job, if it has failed and is not dismissed; or else why a change is still not saved. */
function failure() {
    const ended = state.job && !state.job.running ? state.ended.get(state.job.label) : undefined;
    const saving = Object.keys(unsaved).length ? state.ended.get("configure") : undefined;
    return [ended, saving].find(job => job && job.error && job !== dismissed);
}

/**
 * @param {Job} job
 * @returns {string[]} the tone, the heading and the text
 */
function runningWords({ label, rig_open, stopped, question, instruction, pausing, progress, notes }) {
    if (stopped)
        return ["busy", "Stopping", ""];
    if (question && question.pause)
        return ["asking", "Paused", "The rig is silent until you go on."];
    const told = instruction ? instruction.text : "";
    if (question)
        return ["asking", "Your turn", `${told} ${question.text}`];
    if (pausing)
        return ["busy", "Pausing after this take", told];
    if (label === "session" && !rig_open)
        return ["busy", "Working", progress ? `${capitalised(progress.label)} …` : ""];
    return [told ? "telling" : "busy", DOINGS[label] || "Working", told || notes[notes.length - 1] || ""];
}

function activityWords() {
    const [job, failed] = [activeJob(), failure()];
    if (!state.connected)
        return ["failed", "No answer from hrtfrig", "If it has ended, start it again and use the new address."];
    if (job)
        return runningWords(job);
    if (!failed)
        return ["idle", "The rig is silent and still", ""];
    if (failed.stopped)
        return ["stopped", failed.stopped, String(failed.error).replace(/^interrupted\.? ?/, "")];
    return ["failed", failed.job === "configure" ? "Not saved" : "That did not work", String(failed.error)];
}

/** @param {Job["instruction"]} instruction */
function showQrCode(instruction) {
    const [qr, address] = [instruction && instruction.qr || [], instruction && instruction.address || ""];
    if (!hasChanged("qr", [qr, address]))
        return;
    const squares = qr.flatMap((row, y) => [...row].map((bit, x) => bit === "1" ? `M${x},${y}h1v1h-1Z` : ""));
    const size = qr.length + 2 * QR_MARGIN;
    d3.select("#qr").attr("hidden", qr.length ? null : "").attr("viewBox", [-QR_MARGIN, -QR_MARGIN, size, size])
        .select("path").attr("d", squares.join(""));
    d3.select("#qr-address").text(address);
}

/** @param {Job["question"]} question */
function showQuestion(question) {
    if (!hasChanged("question", question))
        return;
    const form = d3.select("#answer").property("hidden", !question).datum(question);
    if (!question)
        return;
    const typed = form.select("input").property("hidden", !question.typed).property("value", "");
    const button = form.select("button").text(question.pause ? "Go on" : "Done");
    (question.typed ? typed : button).node().focus();
}

/**
 * A button that is disabled loses the focus, so it gets it back afterwards. The screen stays on meanwhile.
 * @param {boolean} busy
 */
function holdControls(busy) {
    const changed = hasChanged("busy", busy);
    if (changed && busy) {
        focusBefore = /** @type {HTMLElement} */ (document.activeElement);
        const { wakeLock: screen } = /** @type {any} */ (navigator);
        wakeLock = screen && screen.request("screen").catch(() => null);
    }
    d3.selectAll(".when-idle").property("disabled", busy || !state.connected);
    if (!changed || busy)
        return;
    if (wakeLock)
        wakeLock.then(lock => lock && lock.release());
    if (focusBefore && document.activeElement === document.body)
        focusBefore.focus({ preventScroll: true });
}

export function showActivity() {
    const job = activeJob();
    const [tone, heading, text] = activityWords();
    if (hasChanged("activity", [tone, heading, text])) {
        d3.select("#activity").attr("class", tone);
        d3.select("#doing").text(heading);
        appendMessage(d3.select("#saying").text(""), text.trim());
    }
    d3.select("#dismiss").property("hidden", Boolean(job) || !failure() || !state.connected)
        .text(heading === "Not saved" ? "Undo" : "Dismiss");
    d3.select("#stop").classed("armed", Boolean(job));
    holdControls(Boolean(job));
    showQrCode(job && job.instruction);
    showQuestion(job && job.question || null);
}

export function setUpActivity() {
    d3.select("#stop").on("click", stop);
    addEventListener("keydown", event => {
        if (event.key === "Escape")
            stop();
        if (event.key === "Enter" && event.repeat)
            event.preventDefault(); // a key that is held down must not answer the next question
    }, true);
    d3.select("#answer").on("submit", (/** @type {{id: number}} */ question) => {
        post(`answer/${question.id}`, d3.select("#answer input").property("value"));
    });
    d3.select("#dismiss").on("click", () => {
        dismissed = failure();
        if (dismissed && dismissed.job === "configure")
            dropUnsaved();
        showActivity();
    });
}
