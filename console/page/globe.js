// The sphere around the subject, which the pointer and the arrow keys turn.
import { RADIAN, dot, unitVector } from "../../report/page/sphere.js";

const RADIUS = 150;
const HEAD_RADIUS = 21;
const KEY_STEP_DEG = 15;

/** @type {Record<string, number[]>} */
const TURNS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @type {Direction[][]} */
const GRATICULE = [
    ...[0, -60, -30, 30, 60].map(elevation_deg => d3.range(0, 361, 5).map(
        (/** @type {number} */ azimuth_deg) => ({ azimuth_deg, elevation_deg }))),
    ...[0, 90].map(azimuth_deg => d3.range(0, 361, 5).map(
        (/** @type {number} */ elevation_deg) => ({ azimuth_deg, elevation_deg }))),
];

export class Globe {
    /**
     * @param {string} selector
     * @param {Direction} eye from where it is seen at first
     */
    constructor(selector, eye) {
        this.eye = eye;
        /** @type {GlobeMark[]} */
        this.marks = [];
        this.svg = d3.select(selector).attr("tabindex", 0).on("keydown", () => this.turnByKey())
            .append("svg").attr("viewBox", "-205 -170 410 340").attr("aria-hidden", true)
            .call(d3.drag().on("drag", () => this.turn(-d3.event.dx / 2, d3.event.dy / 2)));
    }

    /**
     * @param {number} azimuthDeg
     * @param {number} elevationDeg
     */
    turn(azimuthDeg, elevationDeg) {
        this.eye = { azimuth_deg: this.eye.azimuth_deg + azimuthDeg,
            elevation_deg: Math.max(-90, Math.min(90, this.eye.elevation_deg + elevationDeg)) };
        this.show(this.marks);
    }

    turnByKey() {
        const turn = TURNS[d3.event.key];
        if (turn) {
            d3.event.preventDefault();
            this.turn(KEY_STEP_DEG * turn[0], KEY_STEP_DEG * turn[1]);
        }
    }

    /**
     * @param {Direction} direction
     * @returns {number[]} right and down on the screen, and from −1 to 1 towards the eye
     */
    place(direction, radius = RADIUS) {
        const { azimuth_deg, elevation_deg } = this.eye;
        const vector = unitVector(direction);
        return [radius * dot(vector, unitVector({ azimuth_deg: azimuth_deg + 90, elevation_deg: 0 })),
            -radius * dot(vector, unitVector({ azimuth_deg, elevation_deg: elevation_deg + 90 })),
            dot(vector, unitVector(this.eye))];
    }

    /** @param {boolean} near */
    drawHalf(near) {
        const half = this.svg.append("g").attr("class", near ? "near" : "far");
        const line = d3.line().defined((/** @type {number[]} */ [, , depth]) => (near ? depth : -depth) > -0.05);
        GRATICULE.forEach((ring, index) => half.append("path").attr("class", index ? "ring" : "ring horizon")
            .attr("d", line(ring.map(direction => this.place(direction)))));
        const size = Math.max(0.5, Math.min(1.35, 10 / Math.sqrt(this.marks.length)));
        for (const mark of this.marks) {
            const [x, y, depth] = this.place(mark);
            if (depth > 0 !== near)
                continue;
            const sign = half.append("g").attr("transform", `translate(${x},${y})scale(${size * (1 + depth / 5)})`);
            sign.append("title").text(mark.title);
            sign.append("path").attr("class", mark.style).attr("d", mark.shape).on("click", mark.pick || null);
            if (mark.ringed)
                sign.append("circle").attr("class", "ringed").attr("r", 9.5);
        }
    }

    drawHead() {
        const at = (/** @type {number} */ azimuth_deg, reach = 1, elevation_deg = 0) => (
            this.place({ azimuth_deg, elevation_deg }, reach * HEAD_RADIUS));
        const head = this.svg.append("g");
        const skull = head.append("circle").attr("class", "head").attr("r", HEAD_RADIUS);
        const outline = d3.polygonHull([at(0, 1.45, -12), at(16, 0.95, -16), at(-16, 0.95, -16), at(0, 1, 14)]);
        const parts = [[head.append("path").attr("class", "head").attr("d", `M${outline.map(
            (/** @type {number[]} */ [x, y]) => [x, y]).join("L")}Z`), at(0)[2]]];
        for (const [azimuth, side] of /** @type {[number, string][]} */ ([[90, "left"], [270, "right"]])) {
            const [x, y, depth] = at(azimuth);
            parts.push([head.append("ellipse").attr("class", `ear ${side}`).attr("cx", x).attr("cy", y)
                .attr("rx", 4).attr("ry", 6.5), depth]);
        }
        skull.raise();
        parts.forEach(([part, depth]) => depth > 0 && part.raise());
    }

    /** @param {GlobeMark[]} marks */
    show(marks) {
        this.marks = marks;
        this.svg.selectAll("*").remove();
        this.svg.append("circle").attr("class", "ball").attr("r", RADIUS);
        this.drawHalf(false);
        this.drawHead();
        this.drawHalf(true);
        ["front", "left", "back", "right"].forEach((name, quarter) => {
            const [x, y] = this.place({ azimuth_deg: 90 * quarter, elevation_deg: 0 });
            const angle = Math.atan2(y, x || RADIAN);
            const reach = Math.max(Math.hypot(x, y), 2 * HEAD_RADIUS);
            this.svg.append("text").attr("x", (reach + 26) * Math.cos(angle))
                .attr("y", (reach + 14) * Math.sin(angle) + 4).text(name);
        });
    }
}
