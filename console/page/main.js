// The console's page. It shows what the jobs say and asks for what the operator chooses, and decides nothing.
import { setUpActivity, showActivity } from "./activity.js";
import { activeJob, follow, keepListening, lookAt, run, state, tellFollowers } from "./link.js";
import { setUpMeasure, showMeasure } from "./measure.js";
import { setUpPrepare, showPrepare } from "./prepare.js";
import { setUpResult, showResult } from "./result.js";
import { setUpSeat, showSeat } from "./seat.js";
import { setUpSetup, showSetup } from "./setup.js";
import { currentStep, goTo, setUpSteps } from "./steps.js";

/** @type {Record<string, (overview: Overview) => void>} */
const VIEWS = { setup: showSetup, prepare: showPrepare, seat: showSeat, measure: showMeasure, result: showResult };

let followedJob = 0;
let hasLooked = false;

/** The page turns to a session when it starts, and to its verdict when it ends. */
function followSession() {
    const [job, ended] = [activeJob(), state.ended.get("session")];
    if (job && job.label === "session" && job.id !== followedJob) {
        followedJob = job.id;
        if (job.job === "measure")
            goTo("measure");
    } else if (ended && ended.id === followedJob) {
        followedJob = 0;
        if (ended.result.verdict)
            goTo("result");
    }
}

function showPage() {
    const { overview } = state;
    d3.select("#folder").text(state.console.folder);
    d3.select("#simulated").property("hidden", !state.console.simulated);
    if (overview) {
        if (!hasLooked && state.job && !state.job.running && !state.job.stopped)
            run(lookAt(overview.session)); // the files may have changed since the last job
        hasLooked = true;
        followSession();
        if (!overview.config && !["setup", "result"].includes(currentStep()))
            goTo("setup");
        VIEWS[currentStep()](overview);
        d3.select("main").attr("aria-busy", false);
    }
    showActivity();
}

addEventListener("submit", event => event.preventDefault(), true);
addEventListener("resize", tellFollowers);
setUpSteps();
setUpActivity();
setUpSetup();
setUpPrepare();
setUpSeat();
setUpMeasure();
setUpResult();
follow(showPage);
keepListening();
