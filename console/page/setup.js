// Step 1: the kind of rig, and then its config.
import { lookAt, run, state, tellFollowers } from "./link.js";
import { setUpLoudspeakers, showLoudspeakers } from "./loudspeakers.js";
import { setUpPlan, showPlan } from "./plan.js";
import { dropUnsaved, setUpSettings, showSettings } from "./settings.js";
import { capitalised, hasChanged, showFindings } from "./words.js";

let addingRig = false;
let devicesAsked = false;

/**
 * Nothing is overwritten, so a further rig gets a folder of its own.
 * @param {string} kind
 */
async function createRig(kind) {
    const { configs } = /** @type {Overview} */ (state.overview);
    const config = configs.length ? `${kind}/rig.ini` : "rig.ini";
    const init = { job: "init", operands: [kind], options: { output: configs.length ? kind : "." } };
    dropUnsaved();
    d3.select("#setup-step h1").node().focus(); // the button is about to go
    await run(...configs.includes(config) ? [] : [init], lookAt(null, config));
    addingRig = false;
    tellFollowers();
}

/** @param {Overview["kinds"]} kinds */
function showKinds(kinds) {
    if (!hasChanged("kinds", kinds))
        return;
    for (const { name, summary } of kinds) {
        const card = d3.select("#kinds").append("button").attr("class", "when-idle").attr("value", name)
            .on("click", () => createRig(name));
        const picture = document.getElementById(`kind-${name}`) ? name : "relay-arc";
        card.append("svg").attr("viewBox", "0 0 160 100").attr("aria-hidden", true)
            .append("use").attr("href", `#kind-${picture}`);
        card.append("strong").text(capitalised(name.replace(/-/g, " ")));
        card.append("span").text(`${capitalised(summary)}.`);
    }
}

/** @param {Overview} overview */
export function showSetup(overview) {
    const { config, configs, error, warnings } = overview;
    const choosing = addingRig || !config;
    d3.select("#choose-kind").property("hidden", !choosing);
    d3.selectAll(".with-rig").property("hidden", choosing);
    d3.select("#keep-rig").property("hidden", !config);
    showKinds(overview.kinds);
    if (choosing)
        return;
    if (hasChanged("configs", configs))
        d3.select("#config").selectAll("option").data(configs).join("option").attr("value", String).text(String);
    d3.select("#config").property("value", config);
    showFindings("#setup-findings", { fault: [error], doubt: warnings });
    showLoudspeakers();
    showPlan(overview);
    if (!devicesAsked && !state.ended.has("devices"))
        run({ job: "devices" });
    devicesAsked = true;
    showSettings(overview);
}

export function setUpSetup() {
    setUpSettings();
    setUpLoudspeakers();
    setUpPlan();
    const menu = d3.select("#config").on("change", () => {
        run(lookAt(null, menu.property("value")));
        dropUnsaved();
    });
    d3.selectAll("#add-rig, #keep-rig").on("click", () => {
        addingRig = !addingRig;
        tellFollowers();
    });
    d3.select("#find-devices").on("click", () => run({ job: "devices" }));
}
