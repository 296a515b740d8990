// Step 5: the verdict, the report, the exports, and the folder's sessions.
import { appendReason, showGrade } from "../../report/page/signs.js";
import { chosenSession, lookAt, run, state } from "./link.js";
import { sessionJob } from "./measure.js";
import { goTo } from "./steps.js";
import { appendMessage, counted, dateText, fileAddress, hasChanged, showFindings } from "./words.js";

/** @type {Record<string, string>} */
const RENDERER_NAMES = {
    "pipewire": "PipeWire", "openal": "OpenAL Soft (SOFA)", "mhr": "OpenAL Soft (.mhr)", "steam-audio": "Steam Audio",
    "sparta": "SPARTA", "3dti": "3D Tune-In", "hesuvi": "HeSuVi", "wav": "A WAV file for each direction",
    "equalizer-apo": "Equalizer APO", "pipewire-convolver": "PipeWire's convolver",
};

/** @param {StoredSession | undefined} session */
function showSessionVerdict(session) {
    const job = /** @type {EndedJob | undefined} */ (sessionJob());
    const verdict = job && job.result && job.result.verdict;
    const warnings = job && verdict ? job.warnings : [];
    const said = verdict ? verdict.reasons.join("\n") : "";
    showFindings("#result-findings", { doubt: warnings.filter(text => !said.includes(text)) });
    if (!hasChanged("verdict", [verdict, session]))
        return;
    /** @type {JobVerdict} */
    const { grade, headline, reasons = [], kinds = [], commands = [], needs_subject } = verdict || {
        grade: "undecided",
        headline: !session ? "No result yet" : session.unfinished ? "This session is unfinished"
            : "The verdict is in the report",
    };
    showGrade(grade, headline);
    const list = d3.select("#reasons").text("");
    kinds.forEach((kind, index) => appendMessage(appendReason(list, kind === "ok" ? "passed" : kind), reasons[index]));
    const remedies = d3.select("#commands").property("hidden", !commands.length).text("");
    remedies.append("h3").text(needs_subject ? "Keep the subject in the rig, see to the causes above, and then:"
        : "See to the causes above, and choose what fits:");
    commands.forEach(command => appendMessage(remedies.append("p"), command));
}

/**
 * @param {D3} link
 * @param {string | null | undefined} path
 */
function linkTo(link, path) {
    return link.property("hidden", !path).attr("href", path ? fileAddress(path) : null);
}

/** @param {StoredSession | undefined} session */
function showExport(session) {
    const ended = state.ended.get("export");
    const isOurs = ended && session && !ended.error && (ended.operands || [])[0] === session.hrtf;
    /** @type {{output?: string, changes?: string[], next_step?: string, config?: string}} */
    const { output = "", changes = [], next_step = "", config = "" } = isOurs ? ended.result : {};
    d3.select("#export").property("hidden", !session || !session.hrtf);
    showFindings("#export-findings", {
        passed: [output && `Wrote ${output}.`],
        doubt: isOurs ? ended.warnings : [],
        note: [...changes, next_step && `Next, ${next_step}.`],
    });
    linkTo(d3.select("#download-export"), /\.(sofa|wav|mhr)$/.test(output) ? output : null);
    d3.select("#export-config").property("hidden", !config).text(config);
}

/** @param {Overview} overview */
function listSessions({ sessions, session: chosen }) {
    if (!hasChanged("sessions", [sessions, chosen]))
        return;
    d3.select("#session-list").property("hidden", !sessions.length);
    const body = d3.select("#sessions").text("");
    for (const session of [...sessions].sort((a, b) => b.date.localeCompare(a.date))) {
        const { folder, subject, date, good, failed, unfinished, simulated } = session;
        const row = body.append("tr").classed("chosen", folder === chosen);
        row.append("td").append("button").attr("class", "quiet when-idle").text(folder).on("click", async () => {
            await run(lookAt(folder));
            goTo(unfinished ? "measure" : "result");
        });
        const remarks = [counted(good, "direction"), failed && `${failed} failed`, unfinished && "unfinished",
            simulated && "simulated"];
        for (const cell of [subject, dateText(date), remarks.filter(Boolean).join(", ")])
            row.append("td").text(cell);
        linkTo(row.append("td").append("a"), session.report).attr("target", "_blank").attr("rel", "noopener")
            .text("Report");
    }
}

/** @param {Overview} overview */
export function showResult(overview) {
    const session = chosenSession();
    d3.select("#result-step h1").text(session ? `Result for ${session.subject}` : "Result");
    if (hasChanged("renderers", overview.renderers)) {
        d3.select("#renderer").selectAll("option").data(Object.keys(overview.renderers)).join("option")
            .attr("value", String).text((/** @type {string} */ name) => RENDERER_NAMES[name] || name);
    }
    showSessionVerdict(session);
    linkTo(d3.select("#open-report"), session && session.report);
    linkTo(d3.select("#download-hrtf"), session && session.hrtf);
    showExport(session);
    listSessions(overview);
}

export function setUpResult() {
    d3.select("#export form").on("submit", () => {
        const session = chosenSession();
        const renderer = d3.select("#renderer").property("value");
        if (session && session.hrtf && state.overview) {
            const output = `${session.folder}/for-${renderer}${state.overview.renderers[renderer]}`;
            run({ job: "export", operands: [session.hrtf], options: { for: renderer, output } });
        }
    });
    d3.select("#next-subject").on("click", async () => {
        await run(lookAt(null));
        goTo("seat");
    });
}
