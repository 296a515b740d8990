// The page's line to the program, which keeps all the state: see console/runner.h.

const RETRY_MS = 1000;

/** These end in a moment, so the page only queues behind them. */
const BRIEF_JOBS = ["overview", "devices", "configure", "init"];

export const state = {
    version: 0,
    connected: true,
    /** @type {{folder: string, simulated: boolean}} */
    console: { folder: "", simulated: false },
    /** @type {Overview | null} */
    overview: null,
    /** @type {Job | null} */
    job: null,
    /** @type {SeatReading | null} */
    meter: null,
    /** @type {LiveTake[]} */
    takes: [],
    /**
     * By their labels.
     * @type {Map<string, EndedJob>}
     */
    ended: new Map(),
};

/** @type {Set<() => void>} */
const followers = new Set();

/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let stops = 0;

/** @param {() => void} follower is called after each change */
export function follow(follower) {
    followers.add(follower);
}

export function tellFollowers() {
    followers.forEach(follower => follower());
}

/** @param {{version: number, parts: Record<string, any>, takes: LiveTake[]} | null} news */
function absorb(news) {
    if (state.connected !== Boolean(news) || news && news.version !== state.version)
        queueMicrotask(tellFollowers); // a fault in drawing must not end the listening
    state.connected = Boolean(news);
    if (!news)
        return;
    for (const [name, part] of Object.entries(news.parts)) {
        if (name.startsWith("last "))
            state.ended.set(part.label, part);
        else if (name === "takes_begin")
            state.takes = [];
        else
            Object.assign(state, { [name]: part });
    }
    state.takes.push(...news.takes);
    state.version = news.version;
}

/** No timer is in this loop while all is well, since browsers slow those down in a hidden tab. */
export async function keepListening() {
    for (;;) {
        const news = await fetch(`state/${state.version}`).then(reply => reply.json()).catch(() => null);
        absorb(news);
        if (!news)
            await new Promise(resolve => setTimeout(resolve, RETRY_MS));
    }
}

/**
 * @param {string} path
 * @param {string} body
 */
export function post(path, body = "") {
    return fetch(path, { method: "POST", body }).catch(() => null);
}

/** @param {() => boolean} condition */
function until(condition) {
    return new Promise(resolve => {
        const check = () => condition() && followers.delete(check) && resolve(true);
        followers.add(check);
        check();
    });
}

/**
 * Keeps a refusal as if the job had ended with it.
 * @param {Order} order
 * @param {string} error
 */
function noteRefusal(order, error) {
    const label = order.label || order.job;
    const id = state.job ? state.job.id : 0;
    const ended = { ...order, id, label, error, running: false, flagged: false, result: {}, warnings: [], notes: [] };
    state.ended.set(label, state.job = ended);
    tellFollowers();
    return ended;
}

/**
 * @param {Order} order
 * @param {number} stopsBefore
 * @returns {Promise<EndedJob | undefined>}
 */
async function runInTurn(order, stopsBefore) {
    await until(() => Boolean(state.job && !state.job.running));
    if (stops !== stopsBefore && !BRIEF_JOBS.includes(order.job))
        return undefined;
    const reply = await post("start", JSON.stringify(order));
    const { id, error } = await (reply && reply.json().catch(() => null)) || { error: "hrtfrig did not take that" };
    if (error)
        return noteRefusal(order, error);
    if (stops !== stopsBefore)
        post("stop"); // the stop may have overtaken the start
    await until(() => Boolean(state.job && state.job.id >= id && !state.job.running));
    return state.ended.get(order.label || order.job);
}

/**
 * Runs the orders one after another, each once the one before has succeeded. A stop drops those that wait.
 * @param {Order[]} orders
 * @returns {Promise<boolean>} whether all succeeded
 */
export function run(...orders) {
    const stopsBefore = stops;
    const all = queue.then(async () => {
        for (const order of orders) {
            const ended = await runInTurn(order, stopsBefore);
            if (!ended || ended.error)
                return false;
        }
        return true;
    });
    queue = all;
    return all;
}

export function stop() {
    stops++;
    post("stop");
}

/** The job that the operator has to wait for, if any. */
export function activeJob() {
    const { job } = state;
    return job && job.running && !BRIEF_JOBS.includes(job.job) ? job : null;
}

export function configPath() {
    return state.overview && state.overview.config || "";
}

export function chosenSession() {
    const { overview } = state;
    return overview ? overview.sessions.find(({ folder }) => folder === overview.session) : undefined;
}

/**
 * The order that makes a session, or none, the one that the page is about.
 * @param {string | null} session
 * @param {string} config
 * @returns {Order}
 */
export function lookAt(session, config = configPath()) {
    return { job: "overview", options: { ...config && { config }, ...session && { session } } };
}

/**
 * @param {string} session its folder
 * @param {Options} options
 */
export function measure(session, options) {
    return run(lookAt(session),
        { job: "measure", label: "session", operands: [configPath()], options: { ...options, output: session } });
}
