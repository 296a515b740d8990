// The five steps, of which the address names the one in view.
import { tellFollowers } from "./link.js";

const STEPS = ["setup", "prepare", "seat", "measure", "result"];

export function currentStep() {
    return STEPS.find(step => location.hash === `#${step}`) || STEPS[0];
}

/** @param {string} step */
export function goTo(step) {
    location.hash = step;
}

function showStep() {
    const shown = currentStep();
    for (const step of STEPS) {
        d3.select(`#${step}-step`).property("hidden", step !== shown);
        d3.select(`nav a[href="#${step}"]`).attr("aria-current", step === shown ? "step" : null);
    }
    d3.select("#tip").property("hidden", true);
}

export function setUpSteps() {
    showStep();
    addEventListener("hashchange", () => {
        showStep();
        tellFollowers();
        scrollTo(0, 0);
        d3.select(`#${currentStep()}-step h1`).node().focus();
    });
}
