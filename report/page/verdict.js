// The first screen: what this is, whether it is good, and what to type if it is not.
import { against, hrtf, measured, report } from "./data.js";
import { appendReason, showGrade } from "./signs.js";
import { shortNumber } from "./sphere.js";

/** @param {StoredSet} stored */
function sizeText({ whole, rate_hz, distance_m }) {
    const directions = `${whole.directions.toLocaleString("en")} direction${whole.directions === 1 ? "" : "s"}`;
    return `${directions} at ${Number(distance_m.toFixed(2))} m · ${whole.taps} taps at ${rate_hz / 1000} kHz`;
}

function showHeading() {
    const { session, title } = report;
    document.title = `${title} – HRTF report`;
    d3.select("#title").text(title);
    const facts = [
        session && session.subject && !title.includes(session.subject) && `Subject ${session.subject}`,
        session && session.date && `${session.date} UTC`,
        hrtf && sizeText(hrtf.stored),
    ];
    d3.select("#facts").text(facts.filter(Boolean).join(" · "));
    d3.select("#simulated").property("hidden", !(session && session.simulated));
    d3.select("#version").text(report.version);
    if (against)
        d3.select("#pair").text(`A is this HRTF. B is ${against.title}: ${sizeText(against.stored)}.`);
}

/** @param {string} command */
function showCommand(command) {
    const row = d3.select("#commands").property("hidden", false).append("div").attr("class", "command");
    const code = row.append("code").text(command).node();
    const button = row.append("button").text("Copy").on("click", async () => {
        try {
            await navigator.clipboard.writeText(command);
            button.text("Copied");
        } catch (refusal) {
            const range = document.getSelection();
            if (range)
                range.selectAllChildren(code);
            button.text("Press Ctrl+C");
        }
    });
}

/** Says what of a large file the page leaves out. */
function showOmissions() {
    for (const set of [hrtf, against, measured]) {
        if (!set)
            continue;
        const { whole, taps } = set.stored;
        const parts = [];
        if (set.directions.length < whole.directions) {
            parts.push(`${set.directions.length} of the ${whole.directions} directions (none of the others is ` +
                       `more than ${shortNumber(whole.gap_deg)}° from one of these)`);
        }
        if (taps < whole.taps) {
            parts.push(`${taps} of the ${whole.taps} taps ` +
                       `(with ${(100 * (1 - whole.cut_share)).toFixed(2)}% of the energy)`);
        }
        if (parts.length) {
            d3.select("#omissions").append("p").text(
                `To stay small enough to mail, this page shows and plays ${parts.join(" and ")} of ${set.title}.`);
        }
    }
}

export function showVerdict() {
    const { grade, headline, reasons, commands, needsSubject } = report.verdict;
    showHeading();
    showGrade(grade, headline);
    for (const { kind, text } of reasons)
        appendReason(d3.select("#reasons"), kind).text(text);
    d3.select("#commands h3").text(needsSubject ? "Keep the subject in the rig, see to the causes below, and run:"
        : "See to the causes below, and run the one that fits:");
    commands.forEach(showCommand);
    const warnings = report.warnings.filter(warning => !reasons.some(({ text }) => text.includes(warning)));
    d3.select("#warnings").property("hidden", !warnings.length).select("ul")
        .selectAll("li").data(warnings).join("li").text(String);
    showOmissions();
}
