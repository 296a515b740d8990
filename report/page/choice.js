// The chosen direction, which the map, the plots and the listening share.
import { wrap360 } from "./sphere.js";

/** @type {Direction} */
export const chosen = { azimuth_deg: 60, elevation_deg: 0 };

/** @type {(() => void)[]} */
const followers = [];

/** @param {() => void} follower called at each change */
export function followChoice(follower) {
    followers.push(follower);
}

/** @type {Element} */
let sectionInUse = document.body;

/** Notes which section `choose` has to hold still. */
export function watchSectionInUse() {
    d3.selectAll("main > section").on("pointerdown.choice focusin.choice", () => {
        sectionInUse = d3.event.currentTarget;
    }, true);
}

/**
 * Texts further up the page grow and shrink with the choice, which must not move what is under the finger.
 * @param {Direction} direction
 */
export function choose({ azimuth_deg, elevation_deg }) {
    const { top } = sectionInUse.getBoundingClientRect();
    chosen.azimuth_deg = wrap360(azimuth_deg);
    chosen.elevation_deg = Math.max(-90, Math.min(90, elevation_deg));
    followers.forEach(follower => follower());
    window.scrollBy(0, sectionInUse.getBoundingClientRect().top - top);
}

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * Lets the arrow keys move the chosen direction by 5°, or by 1° with Shift.
 * @param {D3} element
 */
export function steerByKeys(element) {
    element.on("keydown", () => {
        const arrow = ARROWS[d3.event.key];
        if (!arrow || d3.event.altKey || d3.event.ctrlKey || d3.event.metaKey)
            return;
        d3.event.preventDefault();
        const step = d3.event.shiftKey ? 1 : 5;
        choose({
            azimuth_deg: chosen.azimuth_deg + step * arrow[0],
            elevation_deg: chosen.elevation_deg + step * arrow[1],
        });
    });
}

/**
 * Ties an input to one angle of the chosen direction.
 * @param {string} selector
 * @param {keyof Direction} angle
 */
export function bindAngle(selector, angle) {
    const input = d3.select(selector).node();
    input.addEventListener(input.type === "range" ? "input" : "change", () => {
        const value = input.valueAsNumber;
        choose({ ...chosen, [angle]: Number.isFinite(value) ? value : chosen[angle] });
    });
    followChoice(() => {
        input.value = Math.round(chosen[angle] * 10) / 10;
    });
}
