// Step 2: the walk, the level and the reference, and the state of each.
import { activeJob, configPath, run, state } from "./link.js";
import { showSettings } from "./settings.js";
import { counted, dateText, rounded, showFindings } from "./words.js";

/**
 * The last job of that label, if it ran to its end on the present config.
 * @param {string} label
 */
function outcomeOf(label) {
    const ended = state.ended.get(label);
    return ended && !ended.error && (ended.operands || []).includes(configPath()) ? ended : undefined;
}

/**
 * @param {string} label
 * @param {boolean} done
 * @param {boolean} faulty
 */
function showStanding(label, done, faulty) {
    const job = activeJob();
    const [tone, words] = job && job.label === label ? ["busy", "Running"] : faulty ? ["fault", "Needs attention"]
        : done ? ["passed", "Done"] : ["note", "Not yet"];
    d3.select(`#${label} .standing`).attr("class", `standing ${tone}`).text(words);
    d3.select(`#${label} button`).classed("primary", !done || faulty);
}

/** @param {Overview} overview */
function showWalk({ level_date }) {
    const walk = outcomeOf("walk");
    /** @type {{walk: {heard: boolean}[], tap: string | null}} */
    const { walk: rows = [], tap = null } = walk ? walk.result : {};
    const heard = rows.filter(row => row.heard).length;
    showStanding("walk", Boolean(walk), Boolean(walk && walk.flagged));
    showFindings("#walk .findings", {
        passed: [heard > 0 && `The microphones heard ${heard} of ${counted(rows.length, "loudspeaker")}.`,
            tap === "left" && "The tap came from the left ear."],
        doubt: walk ? walk.warnings.filter(text => !(level_date && text.includes("calibrate level}}"))) : [],
    });
}

/** @param {Overview} overview */
function showLevel({ level_date, level_problem, check = {} }) {
    const level = outcomeOf("level");
    showStanding("level", Boolean(level_date), Boolean(level_problem));
    showFindings("#level .findings", {
        fault: [level_problem],
        passed: [level_date && `Sweeps reach ${rounded(check.centre_dba, " dB(A)")} at the head's centre.`],
        doubt: level ? level.warnings : [],
        note: [level_date && `Calibrated on ${dateText(level_date)}.`],
    });
}

/**
 * Each loudspeaker against the first reference, in sentences.
 * @param {{first_reference_date?: string, drift?: {loudspeaker: string, level_db: number, findings: string[]}[]}} check
 */
function driftOf({ first_reference_date = "", drift = [] }) {
    const levels = drift.map(row => `${row.loudspeaker} ${d3.format("+.1f")(row.level_db)} dB`).join(", ");
    return {
        doubts: drift.flatMap(row => row.findings.map(text => `Loudspeaker ${row.loudspeaker}: ${text}.`)),
        note: levels && `Against the first reference, of ${dateText(first_reference_date)}: ${levels}.`,
    };
}

/** @param {Overview} overview */
function showReference({ reference_problem, check = {} }) {
    const reference = outcomeOf("reference");
    /** @type {{advice?: string[], reflection_s?: number | null}} */
    const { advice = [], reflection_s = null } = reference ? reference.result : {};
    const job = activeJob();
    const take = job && job.label === "reference" && job.take;
    const { doubts, note } = driftOf(check);
    showStanding("reference", Boolean(check.reference_date),
        Boolean(reference_problem || doubts.length || reference && reference.flagged));
    showFindings("#reference .findings", take ? { note: [`${take.done} of ${take.planned_directions} measured.`] } : {
        fault: [reference_problem, reference && reference.flagged && "No new reference was saved."],
        passed: reflection_s ? [`The room's first reflection comes after ${(1000 * reflection_s).toFixed(1)} ms.`] : [],
        doubt: [...doubts, ...reference ? reference.warnings : []],
        note: [check.reference_date && `Taken on ${dateText(check.reference_date)}.`, note, ...advice],
    });
}

/** @param {Overview} overview */
export function showPrepare(overview) {
    showSettings(overview);
    showWalk(overview);
    showLevel(overview);
    showReference(overview);
}

export function setUpPrepare() {
    const calibrate = (/** @type {string} */ label, options = {}) => (
        run({ job: "calibrate", label, operands: [label, configPath()], options }));
    d3.select("#start-walk").on("click", () => (
        run({ job: "check", label: "walk", operands: [configPath()], options: { walk: "" } })));
    d3.select("#start-meter").on("click", () => calibrate("level", { meter: "" }));
    d3.select("#start-level").on("click", () => calibrate("level"));
    d3.select("#start-reference").on("click", () => calibrate("reference"));
}
