// Posts the phone's orientation to hrtfrig, in the form that rig/tracker/phone_poses.h describes.

const POST_EVERY_MS = 40;
const RETRY_MS = 250;
const PATIENCE_MS = 2000; // for the sensors' first event, and for each answer
const MOST_POSES = 400; // that wait for the network

const STATES = {
    sending: ["Tracking", "Strap the phone on top of the head so that it cannot slip, and keep this page in front."],
    refused: ["The sensors are not allowed",
        "Allow motion sensors for this site, or close the browser and scan the code again."],
    senseless: ["No motion sensor answers", "Allow motion sensors for this site, or try another browser or phone."],
    unheard: ["The computer does not answer",
        "If the session has ended, you are done. Otherwise check the Wi-Fi. Each run of hrtfrig shows a new code."],
    replaced: ["The head was lost",
        "This page was hidden, or another phone is in use. Resume the session, and scan the new code."],
};

/** @type {number[] | null} alpha, beta and gamma, in degrees */
let angles = null;
/** @type {number[][]} */
let waiting = [];
let compass = false;
let visit = drawVisit();

/** @param {string} id */
function element(id) {
    return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {keyof STATES} state */
function show(state) {
    if (document.body.dataset.state === state) return;
    document.body.dataset.state = state;
    [element("state").textContent, element("advice").textContent] = STATES[state];
}

/** @param {number} milliseconds */
function sleep(milliseconds) {
    return new Promise(resolve => setTimeout(resolve, milliseconds));
}

function drawVisit() {
    return 1 + crypto.getRandomValues(new Uint32Array(1))[0];
}

function notePose() {
    if (angles) waiting = [...waiting.slice(-MOST_POSES), [performance.now() / 1000, ...angles]];
}

/** @param {DeviceOrientationEvent} event */
function onOrientation({alpha, beta, gamma, absolute}) {
    angles = alpha === null || beta === null || gamma === null ? null : [alpha, beta, gamma];
    compass = Boolean(absolute);
    notePose();
}

/** @param {number[][]} poses */
function post(poses) {
    const hidden = document.hidden;
    const abort = new AbortController();
    setTimeout(() => abort.abort(), PATIENCE_MS);
    return fetch("poses", {method: "POST", keepalive: hidden, signal: abort.signal,
        body: JSON.stringify({visit, now: performance.now() / 1000, hidden, compass, poses})});
}

/** A pose that stays the same raises no event, so each post repeats the last. */
async function sendWaiting() {
    notePose();
    const poses = waiting.splice(0);
    try {
        const {ok, status} = await post(poses);
        show(ok ? "sending" : status === 409 ? "replaced" : "unheard");
    } catch {
        waiting.unshift(...poses);
        show("unheard");
        await sleep(RETRY_MS);
    }
}

/** The browser lets go of the lock whenever the page is hidden. */
async function keepScreenOn() {
    try {
        await /** @type {any} */ (navigator).wakeLock.request("screen");
        element("screen").hidden = true;
    } catch {
        element("screen").hidden = false;
    }
}

function onVisibility() {
    waiting = [];
    if (document.hidden) {
        post([]).catch(() => null); // if it is lost, the silence tells
    } else {
        visit = drawVisit();
        keepScreenOn();
    }
}

/** iOS asks the user, and only straight after a tap. */
async function maySense() {
    const sensors = /** @type {any} */ (window.DeviceOrientationEvent);
    return !sensors?.requestPermission || await sensors.requestPermission().catch(() => null) === "granted";
}

async function start() {
    element("start").hidden = true;
    const allowed = maySense();
    keepScreenOn();
    if (!await allowed) {
        element("start").hidden = false;
        return show("refused");
    }
    window.addEventListener("deviceorientation", onOrientation);
    document.addEventListener("visibilitychange", onVisibility);
    for (const started = performance.now(); ; await sleep(POST_EVERY_MS)) {
        if (angles && !document.hidden) await sendWaiting();
        else if (!angles && performance.now() > started + PATIENCE_MS) show("senseless");
    }
}

element("start").addEventListener("click", start);
