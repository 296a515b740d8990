// Directions as SOFA has them: azimuth counter-clockwise from the front, elevation up.

export const RADIAN = Math.PI / 180;

/**
 * @param {Direction} direction
 * @returns {number[]} front, left, up
 */
export function unitVector({ azimuth_deg, elevation_deg }) {
    const level = Math.cos(elevation_deg * RADIAN);
    const azimuth = azimuth_deg * RADIAN;
    return [level * Math.cos(azimuth), level * Math.sin(azimuth), Math.sin(elevation_deg * RADIAN)];
}

/**
 * @param {number[]} a
 * @param {number[]} b
 */
export function dot(a, b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/**
 * @param {Direction} a
 * @param {Direction} b
 */
export function angleBetween(a, b) {
    return Math.acos(Math.min(1, Math.max(-1, dot(unitVector(a), unitVector(b))))) / RADIAN;
}

/**
 * @param {number[][]} vectors
 * @param {number[]} wanted
 * @returns {number} -1 where there are none
 */
export function nearestIndex(vectors, wanted) {
    let best = -1;
    let closest = -Infinity;
    for (let i = 0; i < vectors.length; i++) {
        const closeness = dot(vectors[i], wanted);
        if (closeness > closest) {
            best = i;
            closest = closeness;
        }
    }
    return best;
}

/** @param {number} degrees */
export function wrap360(degrees) {
    return (degrees % 360 + 360) % 360;
}

/** @param {number} degrees */
export function wrap180(degrees) {
    return 180 - wrap360(180 - degrees);
}

/**
 * With at most one decimal, and a true minus sign.
 * @param {number} value
 */
export function shortNumber(value) {
    return String(Math.round(value * 10) / 10).replace("-", "−");
}

/** @param {Direction} direction */
export function directionText({ azimuth_deg, elevation_deg }) {
    const azimuth = wrap360(Math.round(azimuth_deg * 10) / 10);
    return `azimuth ${shortNumber(azimuth)}°, elevation ${shortNumber(elevation_deg)}°`;
}
