// Level against frequency around the horizontal and the median plane.
import { choose, chosen } from "./choice.js";
import { EARS, against } from "./data.js";
import { AZIMUTH_AXIS, decibels, drawCells, drawFrame, explainOnHover, frequencyAxis, pointerIn } from "./plot.js";
import { RADIAN, angleBetween, directionText, unitVector, wrap180, wrap360 } from "./sphere.js";

/**
 * `degrees` is the place on the axis that is nearest to a direction.
 * @typedef {{name: "horizontal" | "median", axis: Axis, direction: (degrees: number) => Direction,
 *           degrees: (direction: Direction) => number}} Plane
 */

/** @type {Plane} */
export const HORIZONTAL = {
    name: "horizontal",
    axis: AZIMUTH_AXIS,
    direction: azimuth_deg => ({ azimuth_deg, elevation_deg: 0 }),
    degrees: direction => wrap180(direction.azimuth_deg),
};

/** @type {Plane} */
const MEDIAN = {
    name: "median",
    axis: {
        label: "Angle up from the front (°)",
        domain: [-90, 270],
        ticks: d3.range(-90, 271, 45),
        names: { "-90": "below", 0: "front", 90: "above", 180: "back", 270: "below" },
    },
    direction: degrees => degrees <= 90 ? { azimuth_deg: 0, elevation_deg: degrees }
        : { azimuth_deg: 180, elevation_deg: 180 - degrees },
    degrees: direction => {
        const [front, , up] = unitVector(direction);
        return 90 + wrap180(Math.atan2(up, front) / RADIAN - 90);
    },
};

const PLANES = [HORIZONTAL, MEDIAN];

/** One step of an arrow key. */
const IN_PLANE_DEG = 5;
const HEAT_LOWEST_HZ = 200;
const HEAT_BANDS = 240;
const HEAT_RANGE_DB = 50;
const DIFFERENCE_RANGE_DB = 12;

/**
 * @param {HrirSet} set
 * @param {Plane} plane
 * @param {number} ear
 * @param {number} highestHz
 * @returns {Float32Array[]} for each degree, the levels from the highest frequency down
 */
function planeLevels(set, { name, axis }, ear, highestHz) {
    const bandHz = d3.scaleLog().domain([highestHz, HEAT_LOWEST_HZ]).range([-0.5, HEAT_BANDS - 0.5]).invert;
    const bands = Float32Array.from(d3.range(HEAT_BANDS), band => bandHz(band));
    /** @type {Map<number | null, Float32Array>} */
    const columns = new Map([[null, bands.map(() => NaN)]]);
    return d3.quantize(d3.interpolateRound(...axis.domain), 361).map((/** @type {number} */ degrees) => {
        const row = set.stored[name][wrap360(degrees)];
        if (row !== null && !columns.has(row)) {
            const { levels, stepHz } = set.spectrum(row, ear);
            columns.set(row, bands.map(hz => {
                const bin = Math.floor(hz / stepHz);
                return levels[bin] + (levels[bin + 1] - levels[bin]) * (hz / stepHz - bin);
            }));
        }
        return columns.get(row);
    });
}

/**
 * @param {Float32Array[][]} maps
 * @param {number} share
 * @returns {number} the value that this share of the cells stays under; 0 where all are empty
 */
function cellQuantile(maps, share) {
    const sample = maps.flat().flatMap(column => Array.from(column.filter((_, band) => band % 8 === 0)));
    const sorted = Float32Array.from(sample.filter(Number.isFinite)).sort();
    return sorted[Math.floor(share * (sorted.length - 1))] || 0;
}

/**
 * The four maps, plane by plane and ear by ear, with their common colour scale.
 * @param {HrirSet} set
 * @param {HrirSet} [minus]
 */
function heatMaps(set, minus) {
    const highestHz = Math.min(set.highestHz, minus ? minus.highestHz : Infinity);
    const mapsOf = (/** @type {HrirSet} */ source) => (
        PLANES.flatMap(plane => EARS.map((_, ear) => planeLevels(source, plane, ear, highestHz))));
    const maps = mapsOf(set);
    if (!minus) {
        const top = 5 * Math.ceil(cellQuantile(maps, 0.995) / 5);
        const scale = { label: "Level (dB)", domain: [top - HEAT_RANGE_DB, top], colours: d3.interpolateMagma };
        return { maps, scale, highestHz };
    }
    const differences = mapsOf(minus).map((map, index) => map.map((column, left) => (
        column.map((level, band) => maps[index][left][band] - level))));
    const middle = Math.round(cellQuantile(differences, 0.5));
    const domain = [middle - DIFFERENCE_RANGE_DB, middle + DIFFERENCE_RANGE_DB];
    return { maps: differences, scale: { label: "A minus B (dB)", domain, colours: d3.interpolatePuOr }, highestHz };
}

/** Shows the chosen direction in each plot whose plane it lies in. */
export function markChoiceInPlanes() {
    for (const marker of d3.selectAll(".chosen").nodes()) {
        const { frame, plane } = d3.select(marker).datum();
        const degrees = plane.degrees(chosen);
        d3.select(marker).attr("transform", `translate(${frame.x(degrees)})`)
            .attr("display", angleBetween(plane.direction(degrees), chosen) < IN_PLANE_DEG ? null : "none");
    }
}

/**
 * A click in the plot chooses a direction, and a line marks it, over what has been drawn so far.
 * @param {Frame} frame
 * @param {Plane} plane
 */
export function tieToChoice(frame, plane) {
    frame.svg.on("click", () => choose(plane.direction(Math.round(pointerIn(frame)[0]))));
    frame.area.append("g").attr("class", "cursor chosen").datum({ frame, plane })
        .selectAll("path").data(["halo", "line"]).join("path").attr("d", `M0,0V${frame.height}`);
    markChoiceInPlanes();
}

/** @param {HrirSet} set */
export function drawPlanes(set) {
    const view = d3.select("#plane-view input:checked").property("value");
    const { maps, scale, highestHz } = heatMaps(view === "b" && against ? against : set,
        view === "difference" ? against : undefined);
    d3.selectAll(".reach").text(set.stored.reach_deg);
    maps.forEach((columns, index) => {
        const plane = PLANES[Math.floor(index / EARS.length)];
        const { name, axis, direction } = plane;
        const selector = `#${name}-${EARS[index % EARS.length]}`;
        const frame = drawFrame(selector, axis, frequencyAxis(HEAT_LOWEST_HZ, highestHz), 220);
        drawCells(frame, columns, scale);
        explainOnHover(frame, (degrees, hz) => {
            const band = Math.min(HEAT_BANDS - 1, Math.max(0, Math.floor(frame.y(hz) / frame.height * HEAT_BANDS)));
            const level = columns[Math.round(Math.abs(degrees - axis.domain[0]))][band];
            return [directionText(direction(Math.round(degrees))),
                Number.isNaN(level) ? "No direction is near" : `${decibels(level)} at ${(hz / 1000).toFixed(1)} kHz`];
        });
        tieToChoice(frame, plane);
    });
}
