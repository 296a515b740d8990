// The page's words for times and remedies (core/remedy.h), and its small helpers for drawing.
import { appendReason } from "../../report/page/signs.js";
import { chosenSession, measure, run, state } from "./link.js";

const REMEDY = /\{\{(option|command|job|line) ([^ }]+) ?(.*?)\}\}/g;

/** A remedy with the options after it, and the verb before it, which a button does not need. */
const REMEDY_PHRASE = /(?:\b(?:add|run|use) )?(\{\{(?:option|command|job|line) .*?\}\}(?: \{\{option .*?\}\})*)/g;

/** @type {Record<string, (values: string) => string>} */
const MEASURE_OPTIONS = {
    "resume": () => "Resume",
    "retake": list => `Retake ${list.replace(/,/g, ", ")}`,
    "unchecked": () => "Go on unchecked",
    "turntable-at": degrees => `with the table at ${degrees}°`,
};

/** @type {Record<string, string>} */
const GEOMETRIES = {
    "clockwise": "The azimuths ran clockwise", "swapped-ears": "The ears were swapped", "heard": "Go by the sound",
    "stated": "Keep the directions as stated",
};

/** @type {Record<string, string[]>} */
const PLACES = {
    "calibrate level": ["prepare", "Calibrate the level"], "calibrate reference": ["prepare", "Take the reference"],
    "plan": ["setup", "Choose the directions"], "devices": ["setup", "Set up"],
};

/** @type {Map<string, string>} */
const drawn = new Map();

/**
 * Whether what a part of the page shows has changed since this was last asked. Drawing it anew at other times
 * would take the keyboard's focus away.
 * @param {string} part
 * @param {unknown} content
 */
export function hasChanged(part, content) {
    const [before, now] = [drawn.get(part), JSON.stringify([content])];
    drawn.set(part, now);
    return before !== now;
}

/** @param {number} seconds */
export function durationText(seconds) {
    const whole = Math.round(seconds);
    return whole < 60 ? `${whole} s` : `${Math.floor(whole / 60)} min ${String(whole % 60).padStart(2, "0")} s`;
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
    return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * @param {number | null | undefined} value
 * @param {string} unit with the blank before it, if any
 */
export function rounded(value, unit) {
    return typeof value === "number" ? `${Math.round(value) + 0}${unit}`.replace("-", "−") : "–";
}

/** @param {string} text */
export function capitalised(text) {
    return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {string} stamp as "2031-05-17 09:30:00", in UTC */
export function dateText(stamp) {
    return d3.timeFormat("%-d %b %Y, %H:%M")(new Date(`${stamp.replace(" ", "T")}Z`));
}

/** @param {string} path within the console's folder */
export function fileAddress(path) {
    return `files/${path.split("/").map(encodeURIComponent).join("/")}`;
}

/**
 * What a remedy does to the chosen session. Only its options count, so no name in a message can redirect it.
 * @param {string[][]} remedies the code, name and values of each
 * @returns {{label: string, act: () => void} | undefined}
 */
function remedyAction(remedies) {
    const session = chosenSession();
    const options = remedies.filter(([code]) => code === "option");
    const geometry = options.find(([, name, values]) => name === "geometry" && values);
    const wanted = options.filter(([, name]) => Object.keys(MEASURE_OPTIONS).includes(name));
    if (!session || wanted.some(([, name, values]) => !values && ["retake", "turntable-at"].includes(name)))
        return undefined;
    const { folder } = session;
    if (geometry) {
        const kind = geometry[2];
        return { label: GEOMETRIES[kind.replace("backwards-", "")] || kind,
            act: () => run({ job: "process", label: "session", operands: [folder], options: { geometry: kind } }) };
    }
    if (!wanted.length)
        return undefined;
    const label = wanted.map(([, name, values]) => MEASURE_OPTIONS[name](values)).join(" ");
    const given = Object.fromEntries(wanted.map(([, name, values]) => [name, values]));
    return { label: label.replace(/^with/, "Resume with"), act: () => measure(folder, { resume: "", ...given }) };
}

/**
 * @param {D3} parent
 * @param {string} markup
 * @param {string} verb
 */
function appendRemedy(parent, markup, verb) {
    const remedies = [...markup.matchAll(REMEDY)].map(match => match.slice(1));
    const [code, name, values] = remedies[0];
    const place = code !== "option" && (PLACES[`${name} ${values.split(" ")[0]}`] || PLACES[name]);
    const [action, session] = [remedyAction(remedies), chosenSession()];
    if (action) {
        parent.append("button").attr("class", "remedy when-idle").text(action.label).on("click", action.act);
    } else if (name === "turntable-at" && session) {
        const angle = parent.append("input").attr("class", "remedy").attr("aria-label", "The table's angle (°)");
        parent.append("button").attr("class", "remedy when-idle").text("Resume at this angle")
            .on("click", () => measure(session.folder, { "resume": "", "turntable-at": angle.property("value") }));
    } else if (Array.isArray(place)) {
        parent.append("a").attr("href", `#${place[0]}`).text(place[1]);
    } else {
        parent.append("span").text(verb);
        parent.append("code").text(remedies.map(([kind, ...words]) => (
            (kind === "option" ? "--" : "hrtfrig ") + words.join(" ").trim())).join(" "));
    }
}

/**
 * Appends a job's message. A remedy becomes a button or a link, or else the words to type in a terminal.
 * @param {D3} parent
 * @param {string} message
 */
export function appendMessage(parent, message) {
    const text = /^[a-z]+[ ,]/.test(message) ? capitalised(message) : message;
    let end = 0;
    for (const { 0: phrase, 1: markup, index = 0 } of text.matchAll(REMEDY_PHRASE)) {
        parent.append("span").text(text.slice(end, index));
        if (markup.match(REMEDY))
            appendRemedy(parent, markup, phrase.slice(0, -markup.length));
        end = index + phrase.length;
    }
    parent.append("span").text(text.slice(end));
}

/**
 * @param {string} selector of a list
 * @param {Partial<Record<"fault" | "doubt" | "passed" | "note", (string | false | null | undefined)[]>>} findings
 */
export function showFindings(selector, findings) {
    if (!hasChanged(selector, [findings, state.overview && state.overview.session, Boolean(chosenSession())]))
        return;
    const list = d3.select(selector).text("");
    for (const [kind, texts] of Object.entries(findings))
        for (const text of texts.filter(Boolean))
            appendMessage(appendReason(list, /** @type {"note"} */ (kind)), String(text));
}
