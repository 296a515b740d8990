// The data in the page.
import { nearestIndex, unitVector } from "./sphere.js";
import { spectrumLevels } from "./signal.js";

export const EARS = ["left", "right"];

export class HrirSet {
    /**
     * @param {StoredSet} stored
     * @param {string} title
     */
    constructor(stored, title) {
        this.stored = stored;
        this.title = title;
        this.bytes = atob(stored.samples);
        /** @type {Direction[]} */
        this.directions = stored.azimuth_deg.map((azimuth_deg, row) => (
            { azimuth_deg, elevation_deg: stored.elevation_deg[row] }));
        this.vectors = this.directions.map(unitVector);
        this.highestHz = Math.min(20000, stored.rate_hz / 2);
    }

    /** @param {Direction} direction */
    nearest(direction) {
        return nearestIndex(this.vectors, unitVector(direction));
    }

    /**
     * @param {number} row
     * @param {number} ear
     */
    response(row, ear) {
        const { taps, steps } = this.stored;
        const index = 2 * row + ear;
        return new Float32Array(taps).map((_, n) => {
            const at = 2 * (index * taps + n);
            const word = this.bytes.charCodeAt(at) | this.bytes.charCodeAt(at + 1) << 8;
            return (word << 16 >> 16) * steps[index];
        });
    }

    /**
     * @param {number} row
     * @param {number} gainDb
     * @returns {Filter}
     */
    filter(row, gainDb) {
        return { ears: EARS.map((_, ear) => this.response(row, ear)), rateHz: this.stored.rate_hz, gainDb };
    }

    /**
     * @param {number} row
     * @param {number} ear
     */
    spectrum(row, ear) {
        const levels = spectrumLevels(this.response(row, ear), this.stored.rate_hz);
        return { levels, stepHz: this.stored.rate_hz / 2 / (levels.length - 1) };
    }
}

/** @type {ReportData} */
export const report = JSON.parse(d3.select("#data").text());

export const hrtf = report.hrtf && new HrirSet(report.hrtf, report.title);
export const measured = report.measured && new HrirSet(report.measured, "the measured set");
/** For A and for B; none unless each HRTF has its own. */
export const rooms = [report.room, ...report.against ? [report.against_room] : []]
    .flatMap((room, _, all) => room && all.every(Boolean) ? [new HrirSet(room, "the room")] : []);
export const headphones = report.headphones && new HrirSet(report.headphones, "the headphones");
export const against = report.against && new HrirSet(report.against, report.against_title || "the other HRTF");
