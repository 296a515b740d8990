// The form for the devices' keys. Each change is saved at once; one that is refused waits for the next.
import { configPath, run, state, tellFollowers } from "./link.js";
import { hasChanged } from "./words.js";

/**
 * The key, its label, and for a list the words for no choice.
 * @type {Record<string, string[][]>}
 */
const FORMS = {
    "#audio-keys": [
        ["audio.device", "Audio interface", "The system's default"],
        ["audio.input_device", "Record with", "The same interface"],
        ["audio.output_device", "Play with", "The same interface"],
        ["audio.left", "Left ear's input"], ["audio.right", "Right ear's input"], ["audio.rate", "Rate (Hz)"],
        ["audio.loopback_output", "Loopback from output"], ["audio.loopback_input", "Loopback to input"],
        ["sweep.level", "Sweep level (dBFS)"],
    ],
    "#switch-keys": [["switch.driver", "Relay switch", "None"], ["switch.port", "Port"]],
    "#turntable-keys": [
        ["turntable.driver", "Turntable", "None"], ["turntable.port", "Port"], ["turntable.host", "Address"],
        ["turntable.speed", "Speed (°/s)"], ["turntable.min", "Turns from (°)"], ["turntable.max", "Up to (°)"],
        ["turntable.sense", "Counts", "Counter-clockwise"],
    ],
    "#tracker-keys": [
        ["tracker.driver", "Head tracker", "None"], ["tracker.port", "Port"],
        ["tracker.host", "This computer's address"],
    ],
    "#level-keys": [["microphones.calibrator", "Calibrator (dB SPL)"], ["microphones.sensitivity", "or dBFS at 94 dB"]],
};

/**
 * Changes that are not saved yet.
 * @type {Options}
 */
export const unsaved = {};

/** @param {Options} changes */
export async function save(changes) {
    const options = { ...Object.assign(unsaved, changes) };
    if (await run({ job: "configure", operands: [configPath()], options })) {
        for (const key of Object.keys(options).filter(name => unsaved[name] === options[name]))
            delete unsaved[key];
    }
    tellFollowers();
}

export function dropUnsaved() {
    Object.keys(unsaved).forEach(key => delete unsaved[key]);
    tellFollowers();
}

/**
 * Leaves alone what is being typed.
 * @param {HTMLInputElement} control
 * @param {string} value
 */
export function fillIn(control, value) {
    if (control.dataset.shown !== value || control !== document.activeElement)
        control.value = control.dataset.shown = value;
}

function foundDevices() {
    const ended = state.ended.get("devices");
    return { audio: [], serial: [], midi: [], networks: [], ...ended && ended.result };
}

/**
 * @param {string} key
 * @param {Overview} overview
 * @returns {string[][]} each value with its words
 */
function choicesFor(key, { drivers }) {
    const [section, name] = key.split(".");
    if (name === "driver")
        return drivers[section].map(driver => [driver, driver === "manual" ? "By hand" : driver]);
    if (name === "sense")
        return [["clockwise", "Clockwise"]];
    /** @type {{name: string, inputs: number, outputs: number}[]} */
    const devices = foundDevices().audio;
    return devices.filter(({ inputs, outputs }) => name === "input_device" ? inputs : outputs)
        .map(device => [device.name, `${device.name} (${device.inputs} in, ${device.outputs} out)`]);
}

/**
 * @param {string[]} field
 * @param {Overview} overview
 */
function showField([key, , nothing], overview) {
    const { written = {}, idle = [], settings = {} } = overview;
    const [section, name] = key.split(".");
    const value = unsaved[key] ?? written[key] ?? "";
    const control = d3.select(`[name="${key}"]`);
    const isRare = key === "audio.output_device" && !value;
    control.node().parentNode.hidden = isRare || idle.includes(key) && !(`${section}.driver` in unsaved);
    if (nothing) {
        const choices = [["", nothing], ...choicesFor(key, overview)];
        if (!choices.some(([known]) => known === value))
            choices.push([value, value]);
        if (hasChanged(key, choices)) {
            control.selectAll("option").data(choices).join("option")
                .attr("value", (/** @type {string[]} */ [choice]) => choice)
                .text((/** @type {string[]} */ [, words]) => words);
        }
    } else {
        control.attr("placeholder", !value && (settings[section] || {})[name] || null);
    }
    fillIn(control.node(), value);
}

/** @param {Overview} overview */
export function showSettings(overview) {
    const { serial, midi, networks } = foundDevices();
    const ports = [...serial, ...midi];
    if (hasChanged("ports", [ports, networks])) {
        d3.select("#networks").selectAll("option").data(networks).join("option")
            .attr("value", (/** @type {any} */ network) => network.address)
            .text((/** @type {any} */ network) => network.interface);
        d3.select("#ports").selectAll("option").data(ports).join("option")
            .attr("value", (/** @type {any} */ port) => port.stable_port || port.port)
            .text((/** @type {any} */ port) => port.description || port.name);
    }
    Object.values(FORMS).flat().forEach(field => showField(field, overview));
}

export function setUpSettings() {
    for (const [selector, fields] of Object.entries(FORMS)) {
        for (const [key, words, nothing] of fields) {
            const label = d3.select(selector).append("label").classed("wide", /device|port|host/.test(key));
            label.append("span").text(words);
            const ports = key.endsWith(".port") ? "ports" : null;
            const control = label.append(nothing ? "select" : "input").attr("name", key).attr("class", "when-idle")
                .attr("autocomplete", "off").attr("list", key === "tracker.host" ? "networks" : ports)
                .on("change", () => save({ [key]: control.property("value") }));
        }
    }
}
