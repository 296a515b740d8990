// What the listening test has shown, in words and in a table.
import { report } from "./data.js";
import { chanceOfGuessing, chanceOfLead, shareInterval } from "./statistics.js";
import { QUESTIONS } from "./trials.js";

const SIGNIFICANT = 0.05;
/** Either question can name a mirror, and a false alarm would have a good HRTF measured again. */
const SIGNIFICANT_MIRROR = 0.01;

export const RIVAL = report.against ? "B" : "the dummy head";

/**
 * @param {Answer[]} answers
 * @param {string} hrtf
 * @param {Question} [question]
 * @returns {Score}
 */
function scoreOf(answers, hrtf, question) {
    const asked = answers.filter(one => one.hrtf === hrtf && (!question || question.answers.includes(one.source)));
    return { right: asked.filter(one => one.answer === one.source).length, count: asked.length };
}

/**
 * In which ways an HRTF sounds mirrored; empty for none.
 * @param {Answer[]} answers
 * @param {string} hrtf
 */
function mirrorText(answers, hrtf) {
    return QUESTIONS.filter(question => {
        const { right, count } = scoreOf(answers, hrtf, question);
        return chanceOfGuessing({ right: count - right, count }) < SIGNIFICANT_MIRROR;
    }).map(question => question.mirrored).join(", and ");
}

/** @param {Score} score */
function beatsGuessing(score) {
    return chanceOfGuessing(score) < SIGNIFICANT;
}

/**
 * @param {Score} score
 * @param {Score} other
 */
function beats(score, other) {
    return beatsGuessing(score) && chanceOfLead(score, other) < SIGNIFICANT;
}

/**
 * @param {Answer[]} answers
 * @returns {{grade: Verdict["grade"], headline: string, text: string}}
 */
function conclusionOf(answers) {
    const [own, other] = [scoreOf(answers, "own"), scoreOf(answers, "other")];
    const [ownMirror, otherMirror] = [mirrorText(answers, "own"), mirrorText(answers, "other")];
    if (ownMirror) {
        return { grade: "bad", headline: `This HRTF sounds mirrored: ${ownMirror}.`,
            text: `Your answers with it were mostly reversed. ${otherMirror === ownMirror
                ? `So were those with ${RIVAL}, so first make sure that you did not exchange the two answers.`
                : "Check the azimuths and elevations that were stated for the measurement."}` };
    }
    const remark = otherMirror ? ` With ${RIVAL}, your answers were mostly reversed: ${otherMirror}.` : "";
    const luck = "Between equals, luck gives such a lead less than once in 20 times.";
    if (beats(own, other)) {
        return { grade: "good", headline: `You placed sounds better with this HRTF than with ${RIVAL}.`,
            text: luck + remark };
    }
    if (beats(other, own)) {
        return { grade: "caution", headline: `You placed sounds worse with this HRTF than with ${RIVAL}.`,
            text: `${luck} If this HRTF is your own, check the microphones' seating and measure again.` };
    }
    const skill = beatsGuessing(own) ? "With this HRTF you were right more often than guessing explains."
        : "With this HRTF your score could have come from guessing, as is common without practice.";
    return { grade: "undecided", headline: "Too close to call.",
        text: `Luck could explain any difference, and a small one takes several runs to show. ${skill}${remark}` };
}

/**
 * @param {D3} cell
 * @param {Score} score
 */
function showScore(cell, score) {
    const [low, high] = shareInterval(score).map(share => Math.abs(100 * share).toFixed(0));
    cell.append("strong").text(`${score.right} of ${score.count}`);
    cell.append("span").text(` (${low} to ${high}%)`);
}

/** @param {Run[]} runs */
export function showScores(runs) {
    d3.selectAll("#test-result, #test-save, #test-clear").property("hidden", !runs.length);
    if (!runs.length)
        return;
    const answers = runs.flatMap(run => run.trials);
    const { grade, headline, text } = conclusionOf(answers);
    d3.select("#test-result").attr("class", grade);
    d3.select("#test-headline").text(headline);
    d3.select("#test-text").text(text);
    d3.select("#test-runs").text(runs.length === 1 ? "From one run." : `Pooled over ${runs.length} runs.`);
    const body = d3.select("#test-scores tbody").text("");
    const asked = QUESTIONS.filter(question => scoreOf(answers, "own", question).count);
    for (const question of asked.length > 1 ? [...asked, undefined] : asked) {
        const row = body.append("tr");
        row.append("td").text(question ? question.text : "Together");
        for (const hrtf of ["own", "other"])
            showScore(row.append("td"), scoreOf(answers, hrtf, question));
    }
}
