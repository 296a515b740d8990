// The listening controls: a source to drag around the head, and the switch between two HRTFs.
import { bindAngle, choose, chosen, followChoice, steerByKeys } from "./choice.js";
import { against, headphones, rooms } from "./data.js";
import { Player } from "./player.js";
import { inBursts, pinkNoise } from "./signal.js";
import { readSound } from "./sound-file.js";
import { RADIAN, directionText, shortNumber, unitVector } from "./sphere.js";

const ORBIT_RADIUS = 100;
const RETUNE_MS = 40;
/** A response this far below its set's loudest is a fault, and is not turned up to match. */
const DEAD_BELOW_DB = 40;
/** The loudness of a pair of filters that changes nothing. */
const BOTH_EARS_DB = 3;
/** A headphone filter only turns down. Making up for more than this would use up the room under the ceiling. */
const MOST_MADE_UP_DB = 12;

function setUpOrbit() {
    const orbit = d3.select("#orbit");
    const svg = orbit.select("svg");
    const follow = () => {
        const [right, back] = d3.mouse(svg.node());
        choose({ ...chosen, azimuth_deg: Math.round(Math.atan2(-right, -back) / RADIAN) });
    };
    svg.call(d3.drag().touchable(true).on("start drag", follow));
    steerByKeys(orbit);
    bindAngle("#height", "elevation_deg");
    followChoice(() => {
        const [front, left] = unitVector({ ...chosen, elevation_deg: 0 });
        svg.select("#source").attr("transform", `translate(${-left * ORBIT_RADIUS},${-front * ORBIT_RADIUS})`);
        svg.select("#ray").attr("d", `M0,0L${-left * ORBIT_RADIUS},${-front * ORBIT_RADIUS}`);
        d3.select("#height-text").text(`${shortNumber(chosen.elevation_deg)}°`);
    });
}

/**
 * @param {string} kind
 * @param {File | undefined} file
 * @param {AudioContext} context
 * @returns {ReturnType<readSound>}
 */
async function makeSound(kind, file, context) {
    if (kind === "file")
        return readSound(file, context);
    const noise = pinkNoise(context.sampleRate);
    return { sound: kind === "bursts" ? inBursts(noise) : noise };
}

function roomIsOn() {
    return rooms.length > 0 && d3.select("#studio").property("checked");
}

/** Nothing where there is none or it is turned off. It plays as loud as the sound without it. */
export function headphoneFilter() {
    return headphones && d3.select("#corrected").property("checked")
        ? headphones.filter(0, Math.min(MOST_MADE_UP_DB, BOTH_EARS_DB - headphones.stored.loudness_db[0])) : undefined;
}

export class Listening {
    /** @param {HrirSet} set */
    constructor(set) {
        this.set = set;
        this.playing = false;
        this.retuning = false;
        this.soundRequests = 0;
        this.playingRoom = "";
        /** @type {Player | undefined} */
        this.player = undefined;
        setUpOrbit();
        followChoice(() => this.retuneSoon());
        d3.select("#play").on("click", () => this.setPlaying(!this.playing));
        d3.selectAll("#heard, #studio").on("change", () => this.retune());
        d3.select("#corrected").on("change", () => this.player && this.player.setHeadphones(headphoneFilter()));
        d3.select("#volume").on("input", () => this.retune());
        d3.selectAll("#sound, #sound-file").on("change", () => this.changeSound());
    }

    /** The loudest direction of A plays at the volume, with the room or without. */
    ownGainDb() {
        const parts = [this.set, ...roomIsOn() ? [rooms[0]] : []];
        return -10 * Math.log10(d3.sum(parts.map(part => 10 ** (d3.max(part.stored.loudness_db) / 10))));
    }

    /** B plays at the loudness that A has in its direction. */
    heard() {
        const { set } = this;
        const row = set.nearest(chosen);
        const ownGainDb = this.ownGainDb();
        if (!against || d3.select("#heard input:checked").property("value") === "a")
            return { set, row, gainDb: ownGainDb };
        const otherRow = against.nearest(set.directions[row]);
        const { loudness_db } = against.stored;
        const otherDb = Math.max(loudness_db[otherRow], d3.max(loudness_db) - DEAD_BELOW_DB);
        return { set: against, row: otherRow, gainDb: ownGainDb + set.stored.loudness_db[row] - otherDb };
    }

    retune() {
        const { set, row, gainDb } = this.heard();
        const volumeDb = Number(d3.select("#volume").property("value"));
        d3.select("#volume-text").text(`${shortNumber(volumeDb)} dB`);
        const source = `${against ? `${set === against ? "B" : "A"} ` : ""}from ${directionText(set.directions[row])}`;
        d3.select("#hearing").text(!this.playing ? `Ready to play ${source}.`
            : this.player && this.player.sounding ? `Playing ${source}.` : "Loading the sound…");
        if (this.player && this.playing) {
            this.player.setVolume(volumeDb);
            this.player.setDirect(set.filter(row, gainDb));
            this.retuneRoom(this.player, set);
        }
    }

    /**
     * Only where the room changes, since a new filter cuts its tail off.
     * @param {Player} player
     * @param {HrirSet} heard
     */
    retuneRoom(player, heard) {
        const index = Number(heard === against);
        const room = roomIsOn() ? rooms[index] : undefined;
        const row = room ? room.nearest({ ...chosen, elevation_deg: 0 }) : 0;
        const wanted = room ? `${index} ${row}` : "";
        if (wanted === this.playingRoom)
            return;
        this.playingRoom = wanted;
        player.setReflections(room && room.filter(row,
            this.ownGainDb() + rooms[0].stored.loudness_db[row] - room.stored.loudness_db[row]));
    }

    /** A drag moves more often than filters need to change. */
    retuneSoon() {
        if (this.retuning)
            return;
        this.retuning = true;
        setTimeout(() => {
            this.retuning = false;
            this.retune();
        }, RETUNE_MS);
    }

    /** @param {boolean} playing */
    setPlaying(playing) {
        this.playing = playing;
        if (playing && !this.player)
            this.player = new Player(headphoneFilter());
        d3.select("#play").text(playing ? "Stop" : "Play").classed("playing", playing);
        this.changeSound();
    }

    async changeSound() {
        const kind = d3.select("#sound").property("value");
        const [file] = d3.select("#sound-file").property("hidden", kind !== "file").property("files");
        const request = ++this.soundRequests;
        const { player } = this;
        d3.select("#sound-problem").text("");
        if (player)
            player.play();
        this.retune();
        if (!player || !this.playing)
            return;
        const { sound, problem } = await makeSound(kind, file, player.context);
        if (request !== this.soundRequests)
            return;
        if (sound)
            player.play(sound);
        else
            this.setPlaying(false);
        d3.select("#sound-problem").text(problem);
        this.retune();
    }
}
