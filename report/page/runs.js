// The finished runs of the listening test: pooled, saved to a file, and kept by a console that serves the page.
import { report } from "./data.js";
import { showScores } from "./scores.js";
import { QUESTIONS } from "./trials.js";

const RUN_FORMAT = "hrtfrig listening test";
const RUN_VERSION = 1;
/** Hundreds of runs. */
const LARGEST_RESULTS_BYTES = 1e7;
const CONSOLE_RUNS = "listening.json";

/** Only a console lifts the page's ban on requests. */
const servedByConsole = d3.select("meta[http-equiv]").attr("content").includes("connect-src 'self'");

/** @param {any} trial */
function isAnswer(trial) {
    return Boolean(trial) && ["own", "other"].includes(trial.hrtf)
        && QUESTIONS.some(({ answers }) => answers.includes(trial.source) && answers.includes(trial.answer));
}

/** @param {string} text */
function tellOfRuns(text) {
    d3.select("#test-notice").text(text);
}

export class Runs {
    /** @param {StoredTrials} stored */
    constructor(stored) {
        this.own = { title: report.title, digest: stored.own.digest };
        this.other = { title: report.against_title || "KEMAR", digest: stored.other.digest };
        /** @type {Map<string, Run>} */
        this.byId = new Map();
        d3.select("#test-save").on("click", () => this.save());
        d3.select("#test-clear").on("click", () => this.clear());
        d3.select("#test-add").on("click", () => d3.select("#test-files").node().click());
        d3.select("#test-files").on("change", () => this.addFiles(d3.event.target));
        if (servedByConsole)
            this.fetchKept().catch(() => tellOfRuns("The console did not give the session's earlier runs."));
    }

    /**
     * Why a run cannot be pooled here; empty where it can.
     * @param {any} run
     */
    objection(run) {
        if (!run || run.format !== RUN_FORMAT)
            return "it holds no results of this test";
        if (run.version > RUN_VERSION)
            return "a later release of hrtfrig wrote it";
        if (typeof run.id !== "string" || !run.own || !run.other || !Array.isArray(run.trials)
            || !run.trials.every(isAnswer) || new Set(run.trials.map((/** @type {Answer} */ one) => one.hrtf)).size < 2)
            return "it is damaged";
        return run.own.digest !== this.own.digest ? "it tested another HRTF, or another fit of this one"
            : run.other.digest !== this.other.digest ? "it compared this HRTF with a different one" : "";
    }

    /**
     * @param {Run[]} runs
     * @returns {number} how many were new
     */
    pool(runs) {
        const before = this.byId.size;
        runs.forEach(run => this.byId.set(run.id, run));
        showScores([...this.byId.values()]);
        return this.byId.size - before;
    }

    /** @param {Answer[]} trials */
    async finish(trials) {
        const id = crypto.getRandomValues(new Uint32Array(2)).join("-");
        const date = new Date().toISOString();
        const run = { format: RUN_FORMAT, version: RUN_VERSION, id, date, own: this.own, other: this.other, trials };
        this.pool([run]);
        const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(run) };
        const kept = servedByConsole && await fetch(CONSOLE_RUNS, request).then(reply => reply.ok, () => false);
        tellOfRuns(kept ? "The session keeps this run." : "This run is lost with the page, unless you save it.");
    }

    /** A session also keeps the runs with its earlier fits. */
    async fetchKept() {
        const runs = await (await fetch(CONSOLE_RUNS)).json();
        this.pool(runs.filter((/** @type {unknown} */ run) => !this.objection(run)));
    }

    clear() {
        this.byId.clear();
        showScores([]);
        tellOfRuns("");
    }

    save() {
        const file = new Blob([JSON.stringify([...this.byId.values()], null, 1)], { type: "application/json" });
        const name = `listening-${new Date().toISOString().slice(0, 16).replace(/[T:]/g, "-")}.json`;
        d3.create("a").attr("href", URL.createObjectURL(file)).attr("download", name).node().click();
        tellOfRuns(`The browser was asked to save ${name}.`);
    }

    /**
     * @param {File} file
     * @returns {Promise<string>} what became of it
     */
    async addFile(file) {
        const text = file.size > LARGEST_RESULTS_BYTES ? Promise.resolve("") : file.text();
        const runs = [await text.then(JSON.parse).catch(() => null)].flat();
        const fitting = runs.filter(run => !this.objection(run));
        if (!fitting.length)
            return `${file.name} was not added: ${this.objection(runs[0])}.`;
        const added = this.pool(fitting);
        const others = runs.length - fitting.length;
        return `${file.name}: ${added} new run${added === 1 ? "" : "s"}` +
            `${others ? `; ${others} left out, as damaged or of other HRTFs` : ""}.`;
    }

    /** @param {HTMLInputElement} input */
    async addFiles(input) {
        const outcomes = [];
        for (const file of Array.from(input.files || []))
            outcomes.push(await this.addFile(file));
        input.value = "";
        tellOfRuns(outcomes.join("\n"));
    }
}
