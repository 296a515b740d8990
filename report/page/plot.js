// Axes, curves and coloured areas, drawn with D3 at the width that their container has.
import { shortNumber, wrap360 } from "./sphere.js";

const MARGIN = { left: 55, right: 18, top: 10, bottom: 44 };
const NAMES_HEIGHT = 13;
const FEWEST_TICKS = 4;
/** In pixels: the widest character of a tick, and what the label and the padding need beside the ticks. */
const [DIGIT_WIDTH, LABEL_WIDTH] = [7.5, 25];

/**
 * Seen from inside the head, so that the subject's left is on the left.
 * @type {Axis}
 */
export const AZIMUTH_AXIS = {
    label: "Azimuth (°)",
    domain: [180, -180],
    ticks: d3.range(-180, 181, 45),
    format: degrees => String(wrap360(degrees)),
    names: { 180: "back", 90: "left", 0: "front", "-90": "right", "-180": "back" },
};

/**
 * @param {number} lowHz
 * @param {number} highHz
 * @returns {Axis}
 */
export function frequencyAxis(lowHz, highHz) {
    const ticks = [100, 200, 500, 1000, 2000, 5000, 10000, 20000].filter(hz => hz >= lowHz && hz <= highHz);
    return { label: "Frequency (kHz)", domain: [lowHz, highHz], log: true, ticks, format: hz => `${hz / 1000}` };
}

/**
 * @param {D3} generator
 * @param {Axis} axis
 * @param {number} count of ticks, unless the axis lists them
 */
function withTicks(generator, axis, count) {
    const format = axis.format || (value => d3.format(".4~g")(value).replace("-", "−"));
    return generator.tickValues(axis.ticks || generator.scale().ticks(Math.max(FEWEST_TICKS, count)))
        .tickFormat(format).tickSizeOuter(0).tickPadding(8);
}

/**
 * Leaves the label room beside the longest tick.
 * @param {D3} yTicks
 */
function leftMargin(yTicks) {
    const longest = d3.max(yTicks.tickValues().map(yTicks.tickFormat()), (/** @type {string} */ text) => text.length);
    return Math.max(MARGIN.left, LABEL_WIDTH + DIGIT_WIDTH * (longest || 0));
}

/**
 * Replaces what the container shows by empty axes.
 * @param {string} selector
 * @param {Axis} xAxis
 * @param {Axis} yAxis
 * @param {number} height between the axes' ends, in pixels
 * @returns {Frame}
 */
export function drawFrame(selector, xAxis, yAxis, height) {
    const container = d3.select(selector);
    const outerWidth = Math.max(240, container.node().clientWidth);
    const y = (yAxis.log ? d3.scaleLog() : d3.scaleLinear()).domain(yAxis.domain).range([height, 0]);
    const yTicks = withTicks(d3.axisLeft(y), yAxis, height / 40);
    const left = leftMargin(yTicks);
    const width = outerWidth - left - MARGIN.right;
    const outerHeight = height + MARGIN.top + MARGIN.bottom + (xAxis.names ? NAMES_HEIGHT : 0);
    container.selectAll("*").remove();
    const svg = container.append("svg").attr("viewBox", [-left, -MARGIN.top, outerWidth, outerHeight])
        .attr("aria-hidden", true);
    const x = (xAxis.log ? d3.scaleLog() : d3.scaleLinear()).domain(xAxis.domain).range([0, width]);

    const names = xAxis.names || {};
    svg.append("g").attr("class", "axis x").attr("transform", `translate(0,${height})`)
        .call(withTicks(d3.axisBottom(x).tickSize(-height), xAxis, width / 70))
        .selectAll(".tick").filter((/** @type {number} */ value) => value in names)
        .append("text").attr("class", "name").attr("y", 30).text((/** @type {number} */ value) => names[value]);
    svg.append("g").attr("class", "axis y").call(yTicks.tickSizeInner(-width));
    svg.append("text").attr("class", "label").attr("x", width / 2).attr("y", outerHeight - MARGIN.top - 5)
        .text(xAxis.label);
    svg.append("text").attr("class", "label").attr("transform", `translate(${11 - left},${height / 2})rotate(-90)`)
        .text(yAxis.label);
    const area = svg.append("svg").attr("width", width).attr("height", height);
    svg.append("rect").attr("class", "border").attr("width", width).attr("height", height);
    return { svg, area, x, y, width, height };
}

/**
 * The pointer's place in the axes' units.
 * @param {Frame} frame
 */
export function pointerIn({ svg, x, y, width, height }) {
    const [left, top] = d3.mouse(svg.node());
    return [x.invert(Math.max(0, Math.min(width, left))), y.invert(Math.max(0, Math.min(height, top)))];
}

/**
 * Beside the pointer, and within the screen.
 * @param {string[]} lines
 */
function showTip(lines) {
    const tip = d3.select("#tip").property("hidden", false).text(lines.join("\n"));
    const { offsetWidth, offsetHeight } = tip.node();
    const { clientWidth, clientHeight } = document.documentElement;
    const { clientX, clientY } = d3.event;
    const fitsBelow = clientY + 18 + offsetHeight <= clientHeight;
    tip.style("left", `${Math.max(0, Math.min(clientX + 14, clientWidth - offsetWidth - 4))}px`)
        .style("top", `${Math.max(0, fitsBelow ? clientY + 18 : clientY - 10 - offsetHeight)}px`);
    // A finger never leaves the plot as a mouse does.
    const shownAt = window.scrollY;
    d3.select(window).on("scroll.tip", () => window.scrollY === shownAt || tip.property("hidden", true));
}

/**
 * Shows a few lines beside the pointer while it is over the plot.
 * @param {Frame} frame
 * @param {(x: number, y: number) => string[]} describe
 */
export function explainOnHover(frame, describe) {
    frame.svg.on("mouseleave", () => d3.select("#tip").property("hidden", true)).on("mousemove", () => {
        const [x, y] = pointerIn(frame);
        showTip(describe(x, y));
    });
}

/**
 * @param {string} selector
 * @param {{name: string, style: string, dots?: boolean}[]} entries
 */
export function drawLegend(selector, entries) {
    const legend = d3.select(selector).text("");
    for (const { name, style, dots } of entries) {
        const item = legend.append("li");
        const sample = item.append("svg").attr("viewBox", "-12 -8 24 16");
        if (dots)
            sample.append("circle").attr("class", `dot ${style}`).attr("r", 4);
        else
            sample.append("path").attr("class", `curve ${style}`).attr("d", "M-12,0H12");
        item.append("span").text(name);
    }
}

/**
 * @param {Frame} frame
 * @param {Series[]} series the first lies on top
 * @param {(x: number) => string} xText
 * @param {(y: number) => string} yText
 */
export function drawSeries(frame, series, xText, yText) {
    const { area, x, y } = frame;
    const isKnown = (/** @type {number[]} */ point) => Boolean(point) && !Number.isNaN(point[1]);
    const line = d3.line().defined(isKnown)
        .x((/** @type {number[]} */ point) => x(point[0])).y((/** @type {number[]} */ point) => y(point[1]));
    const drawDots = (/** @type {D3} */ parent, /** @type {string} */ style, /** @type {number[][]} */ points) => {
        for (const [a, b] of points)
            parent.append("circle").attr("class", `dot ${style}`).attr("r", 4).attr("cx", x(a)).attr("cy", y(b));
    };
    for (const { style, points } of series.filter(one => !one.dots).reverse()) {
        area.append("path").attr("class", `curve ${style}`).attr("d", line(points));
        const isLone = points.map((point, n) => isKnown(point) && !isKnown(points[n - 1]) && !isKnown(points[n + 1]));
        drawDots(area, style, points.filter((_, n) => isLone[n]));
    }
    for (const { style, points } of series.filter(one => one.dots))
        drawDots(frame.svg, style, points);

    explainOnHover(frame, at => [xText(at), ...series.flatMap(({ name, points }) => {
        const distances = points.map(point => Math.abs(x(point[0]) - x(at)));
        const nearest = d3.scan(distances);
        return distances[nearest] < 12 && isKnown(points[nearest]) ? [`${name}: ${yText(points[nearest][1])}`] : [];
    })]);
}

/**
 * Fills the axes with coloured cells, and puts the colours' key below them.
 * @param {Frame} frame
 * @param {Float32Array[]} columns from the left, each from the top; a NaN stays empty
 * @param {ColourScale} scale
 */
export function drawCells({ svg, area, width, height }, columns, { label, domain, colours }) {
    const palette = d3.quantize(colours, 256).map((/** @type {string} */ colour) => d3.rgb(colour));
    const shadesPerUnit = 255 / (domain[1] - domain[0]);
    const image = new ImageData(columns.length, columns[0].length);
    const pixels = image.data;
    columns.forEach((column, left) => column.forEach((value, top) => {
        if (Number.isNaN(value))
            return;
        const colour = palette[Math.max(0, Math.min(255, Math.round((value - domain[0]) * shadesPerUnit)))];
        const at = 4 * (top * columns.length + left);
        pixels[at] = colour.r;
        pixels[at + 1] = colour.g;
        pixels[at + 2] = colour.b;
        pixels[at + 3] = 255;
    }));
    const canvas = d3.create("canvas").attr("width", image.width).attr("height", image.height).node();
    canvas.getContext("2d").putImageData(image, 0, 0);
    area.append("image").attr("width", width).attr("height", height).attr("preserveAspectRatio", "none")
        .attr("href", canvas.toDataURL());

    const key = d3.select(svg.node().parentNode).append("div").attr("class", "key");
    key.append("span").text(label);
    const bar = key.append("div");
    bar.append("div").attr("class", "bar")
        .style("background", `linear-gradient(to right, ${d3.quantize(colours, 16).join()})`);
    bar.append("div").attr("class", "ticks").selectAll("span")
        .data(d3.quantize(d3.interpolateNumber(domain[0], domain[1]), 3)).join("span").text(shortNumber);
}

/** @param {number} level */
export function decibels(level) {
    return `${level.toFixed(1).replace("-", "−")} dB`;
}
