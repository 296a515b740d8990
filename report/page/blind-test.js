// Leads the listener through the listening test, in a dialog that knows nothing of a trial but its question.
import { report } from "./data.js";
import { headphoneFilter } from "./listen.js";
import { Player } from "./player.js";
import { Runs } from "./runs.js";
import { RIVAL } from "./scores.js";
import { TrialPool } from "./trials.js";

const BURSTS_PER_TRIAL = 3;

/** @type {Record<string, string>} */
const ANSWER_ARROWS = { left: "Left", right: "Right", front: "Up", back: "Down", high: "Up", low: "Down" };
/** @type {Record<string, string>} */
const ARROW_SIGNS = { Left: "←", Right: "→", Up: "↑", Down: "↓" };

const SIDES_ADVICE = "Put on headphones, and turn off any spatial effect of the computer. Four sounds first check"
    + " their sides. Start quietly, and set a comfortable volume.";
const BLOCK_ADVICE = "Keep your head still, and go by your first impression. Where the sound is inside your head,"
    + " or you cannot tell, guess.";

/**
 * Empty where the headphones are as they should be.
 * @param {Answer[]} answers
 */
function sidesProblem(answers) {
    const wrong = answers.filter(({ source, answer }) => answer !== source).length;
    return !wrong ? "" : wrong === answers.length
        ? "Left and right are exchanged. Turn the headphones round, or check their cable, and try again."
        : "Each sound was in one ear only, but not every answer was right. Check the plug, turn off any mono or"
            + " spatial effect, and try again.";
}

/** One sitting, from the dialog's opening to its closing. */
class Sitting {
    /** @param {TrialPool} pool */
    constructor(pool) {
        this.pool = pool;
        this.player = new Player(headphoneFilter());
        this.closed = false;
        this.dialog = d3.select("#trial");
        this.setVolume();
        d3.select("#trial-volume").on("input", () => this.setVolume());
        d3.select("#trial-quit").on("click", () => this.close());
        this.dialog.on("cancel", () => this.close()).on("keydown", () => this.pressArrow()).node().showModal();
    }

    /** Whatever still waits for a sound or a button is dropped with the sitting. */
    close() {
        this.closed = true;
        this.offerButtons(undefined);
        this.player.close();
        this.dialog.node().close();
    }

    setVolume() {
        this.player.setVolume(Number(d3.select("#trial-volume").property("value")));
    }

    pressArrow() {
        const button = d3.selectAll("#trial-answers button")
            .filter((/** @type {string} */ answer) => d3.event.key === `Arrow${ANSWER_ARROWS[answer]}`).node();
        if (!button || d3.event.target.type === "range")
            return;
        d3.event.preventDefault();
        if (!d3.event.repeat)
            button.click();
    }

    /**
     * Rests until the listener is ready for a block.
     * @param {Block} block
     * @param {string} advice
     */
    async introduce({ question }, advice) {
        d3.select("#trial-question").text(question.text);
        d3.select("#trial-advice").text(advice);
        d3.select("#trial-answers").attr("class", question.answers[0]).selectAll("button").data(question.answers)
            .join("button").text((/** @type {string} */ answer) => `${ARROW_SIGNS[ANSWER_ARROWS[answer]]} ${answer}`);
        this.offerButtons(undefined);
        this.dialog.attr("class", "resting");
        await new Promise(ready => d3.select("#trial-go").on("click", ready).node().focus());
        this.dialog.attr("class", "asking");
        d3.select("#trial-question").node().focus();
    }

    /**
     * The buttons keep the focus while they are out of use.
     * @param {((answer: string | undefined) => void) | undefined} take gets no answer for "Play again"
     */
    offerButtons(take) {
        d3.selectAll("#trial-answers button, #trial-again").attr("aria-disabled", !take).on("click", take || null);
    }

    /**
     * @param {Trial} trial
     * @returns {Promise<Answer>}
     */
    async ask({ label, filter }) {
        const { player, pool } = this;
        let answer;
        while (!answer) {
            this.offerButtons(undefined);
            await player.playThrough(filter, pool.drawBurst(player.context.sampleRate), BURSTS_PER_TRIAL);
            answer = await new Promise(take => this.closed || this.offerButtons(take));
        }
        return { ...label, answer };
    }

    /**
     * @param {Block} block
     * @param {string} part
     * @param {string} advice
     */
    async askBlock(block, part, advice) {
        /** @type {Answer[]} */
        const answers = [];
        d3.select("#trial-progress").text(part);
        await this.introduce(block, advice);
        for (const trial of block.trials) {
            d3.select("#trial-progress").text(`${part}: sound ${answers.length + 1} of ${block.trials.length}`);
            answers.push(await this.ask(trial));
        }
        return answers;
    }

    async run() {
        for (let advice = SIDES_ADVICE; advice;) {
            const block = this.pool.sidesBlock(this.player.context.sampleRate);
            advice = sidesProblem(await this.askBlock(block, "Headphones", advice));
        }
        const blocks = this.pool.drawBlocks();
        const answers = [];
        for (const [index, block] of blocks.entries())
            answers.push(...await this.askBlock(block, `Part ${index + 1} of ${blocks.length}`, BLOCK_ADVICE));
        this.close();
        return answers;
    }
}

/** @param {() => void} silence stops the page's other sound */
export function setUpBlindTest(silence) {
    const { trials } = report;
    d3.selectAll(".rival").text(RIVAL);
    d3.select("#test-offer").property("hidden", !trials);
    d3.select("#test-impossible").property("hidden", Boolean(trials));
    d3.select("#test-same").property("hidden", !report.is_dummy_head || Boolean(report.against));
    if (!trials)
        return;
    const runs = new Runs(trials);
    /** @type {TrialPool | undefined} */
    let pool;
    d3.select("#test-start").on("click", async () => {
        silence();
        pool = pool || new TrialPool(trials);
        runs.finish(await new Sitting(pool).run());
        d3.select("#test-headline").node().focus();
        d3.select("#test").node().scrollIntoView();
    });
}
