// The map of the sphere: where was measured, how well, and what to expect in between.
import { choose, chosen, followChoice, steerByKeys } from "./choice.js";
import { hrtf } from "./data.js";
import { markLines, markName, marks } from "./marks.js";
import { AZIMUTH_AXIS, decibels, drawCells, drawFrame, explainOnHover, pointerIn } from "./plot.js";
import { STATES, appendStateSign } from "./signs.js";
import { RADIAN, directionText, dot, nearestIndex, unitVector, wrap180 } from "./sphere.js";

/**
 * A value for each of some directions, shown up to `reachDeg` around them.
 * @typedef {ColourScale & {name: string, vectors: number[][], values: number[], reachDeg: number,
 *           cells?: Float32Array[]}} Layer
 */

/** @type {Axis} */
const ELEVATION_AXIS = { label: "Elevation (°)", domain: [-90, 90], ticks: d3.range(-90, 91, 30) };
const SNAP_PIXELS = 9;

function findLayers() {
    /** @type {Layer[]} */
    const found = [];
    const whole = hrtf && { vectors: hrtf.vectors, reachDeg: hrtf.stored.reach_deg };
    const errors = hrtf && hrtf.stored.expected_error_db;
    if (whole && errors) {
        found.push({ ...whole, name: "Expected error", label: "Expected error (dB)", values: errors,
            domain: [0, Math.max(6, 2 * Math.ceil(d3.max(errors) / 2))],
            colours: share => d3.interpolateViridis(1 - share) });
    }
    const takes = marks.flatMap(({ take }) => take && typeof take.snr_db === "number" ? [take] : []);
    if (takes.length) {
        const values = takes.map(take => Number(take.snr_db));
        found.push({ name: "Signal-to-noise ratio", label: "Signal-to-noise ratio (dB)", values, reachDeg: 12,
            vectors: takes.map(unitVector), colours: d3.interpolateViridis,
            domain: [10 * Math.floor(d3.min(values) / 10), 10 * Math.floor(d3.max(values) / 10) + 10] });
    }
    if (hrtf && whole) {
        const { ild_db, loudness_db } = hrtf.stored;
        const widest = Math.min(30, 5 * Math.ceil(d3.max(ild_db, Math.abs) / 5) || 5);
        const loudest = Math.ceil(d3.max(loudness_db));
        found.push({ ...whole, name: "Interaural level", label: "Left ear over right (dB)", values: ild_db,
            domain: [-widest, widest], colours: d3.interpolateRdBu });
        found.push({ ...whole, name: "Loudness", label: "Loudness (dB)", values: loudness_db,
            domain: [loudest - 12, loudest], colours: d3.interpolateViridis });
    }
    return found;
}

const layers = findLayers();
let shownLayer = layers[0];

/** @type {Frame} */
let mapFrame;

const COLUMN_VECTORS = d3.range(360).map((/** @type {number} */ left) => (
    unitVector({ azimuth_deg: 179.5 - left, elevation_deg: 0 })));

/**
 * One cell for each degree of azimuth. Each direction claims the cells in reach to which no other is nearer.
 * @param {Layer} layer
 * @param {number} elevation_deg
 * @param {number} reachDeg
 */
function cellRow({ vectors, values }, elevation_deg, reachDeg) {
    const [level, , up] = unitVector({ azimuth_deg: 0, elevation_deg });
    const reach = Math.cos(reachDeg * RADIAN);
    const closest = new Float64Array(360).fill(reach);
    const cells = new Float32Array(360).fill(NaN);
    for (let index = 0; index < vectors.length; index++) {
        const [x, y, z] = vectors[index];
        const least = (reach - z * up) / (Math.sqrt(x * x + y * y) * level);
        if (!(least <= 1))
            continue;
        const half = Math.ceil(Math.acos(Math.max(-1, least)) / RADIAN) + 1;
        const centre = Math.round(179.5 - Math.atan2(y, x) / RADIAN) + 720;
        for (let step = centre - half; step <= centre + half; step++) {
            const left = step % 360;
            const closeness = level * dot(vectors[index], COLUMN_VECTORS[left]) + z * up;
            if (closeness > closest[left]) {
                closest[left] = closeness;
                cells[left] = values[index];
            }
        }
    }
    return cells;
}

/**
 * @param {Layer} layer
 * @returns {Float32Array[]}
 */
function layerCells(layer) {
    /** @type {Float32Array[]} */
    const rows = d3.range(89.5, -90, -1).map((/** @type {number} */ elevation_deg) => {
        const quick = cellRow(layer, elevation_deg, layer.reachDeg / 4); // enough for a dense grid
        return quick.some(Number.isNaN) ? cellRow(layer, elevation_deg, layer.reachDeg) : quick;
    });
    return d3.transpose(rows).map((/** @type {number[]} */ column) => Float32Array.from(column));
}

/** @param {Direction} direction */
function mapPlace({ azimuth_deg, elevation_deg }) {
    return [mapFrame.x(wrap180(azimuth_deg)), mapFrame.y(elevation_deg)];
}

/** @param {Direction} direction */
function markNear(direction) {
    const [left, top] = mapPlace(direction);
    const distances = marks.map(mapPlace).map(([x, y]) => Math.hypot(x - left, y - top));
    const nearest = d3.scan(distances);
    return distances[nearest] <= SNAP_PIXELS ? marks[nearest] : undefined;
}

/** @param {Direction} direction */
function describePlace(direction) {
    const mark = markNear(direction);
    const lines = [directionText(mark || direction), ...mark ? markLines(mark) : []];
    if (shownLayer && !mark) {
        const wanted = unitVector(direction);
        const index = nearestIndex(shownLayer.vectors, wanted);
        if (dot(shownLayer.vectors[index], wanted) > Math.cos(shownLayer.reachDeg * RADIAN))
            lines.push(`${shownLayer.name} ${decibels(shownLayer.values[index])}`);
    }
    return lines;
}

function moveCursor() {
    mapFrame.svg.select(".cursor").attr("transform", `translate(${mapPlace(chosen)})`);
}

export function drawMap() {
    const height = Math.max(190, d3.select("#map").node().clientWidth * 0.52);
    mapFrame = drawFrame("#map", AZIMUTH_AXIS, ELEVATION_AXIS, height);
    if (shownLayer) {
        shownLayer.cells = shownLayer.cells || layerCells(shownLayer);
        drawCells(mapFrame, shownLayer.cells, shownLayer);
    }
    const size = Math.max(0.3, Math.min(1, mapFrame.width / Math.sqrt(marks.length) / 45));
    for (const state of Object.keys(STATES).reverse()) {
        const scale = state === "good" || state === "missing" ? size : 1;
        for (const mark of marks.filter(one => one.state === state)) {
            mapFrame.svg.append("path").attr("class", `mark ${state}`).attr("d", STATES[mark.state].shape)
                .attr("transform", `translate(${mapPlace(mark)})scale(${scale})`);
        }
    }
    if (hrtf)
        mapFrame.svg.append("g").attr("class", "cursor")
            .selectAll("circle").data([11, 11]).join("circle").attr("r", Number);
    moveCursor();
    explainOnHover(mapFrame, (x, y) => describePlace({ azimuth_deg: Math.round(x), elevation_deg: Math.round(y) }));
    mapFrame.svg.on("click", () => {
        const [azimuth_deg, elevation_deg] = pointerIn(mapFrame).map(Math.round);
        choose(markNear({ azimuth_deg, elevation_deg }) || { azimuth_deg, elevation_deg });
    });
}

export function setUpMap() {
    const menu = d3.select("#layer").on("change", () => {
        shownLayer = layers[menu.property("selectedIndex")];
        drawMap();
    });
    layers.forEach(({ name }) => menu.append("option").text(name));
    d3.select("#layer-choice").property("hidden", !layers.length);
    for (const state of /** @type {TakeState[]} */ (Object.keys(STATES))) {
        const count = marks.filter(mark => mark.state === state).length;
        if (count) {
            const item = d3.select("#map-legend").append("li");
            appendStateSign(item, state);
            item.append("span").text(`${markName(state)} (${count})`);
        }
    }
    steerByKeys(d3.select("#map"));
    followChoice(moveCursor);
}
