// The data that report/report.c and report/set_json.c write into the page, and the page's shared types.

/** D3 version 5. Debian has no declarations for it. */
declare const d3: any;

/** A D3 selection or scale. */
type D3 = any;

interface Direction {
    azimuth_deg: number;
    elevation_deg: number;
}

type HrirSet = import("./data.js").HrirSet;

type Pairs = [string, string][];

/** The arrays have one entry for each direction in the page, unless they say otherwise. */
interface StoredSet {
    rate_hz: number;
    taps: number;
    distance_m: number;
    /** What the page leaves out of the file: see report/excerpt.h. */
    whole: { directions: number, taps: number, first_tap: number, cut_share: number, gap_deg: number };
    azimuth_deg: number[];
    elevation_deg: number[];
    expected_error_db?: number[];
    ild_db: number[];
    loudness_db: number[];
    /** Known on the horizon only. */
    itd_us: (number | null)[];
    /** For each degree around the plane, the nearest direction; null where none is within reach. */
    horizontal: (number | null)[];
    median: (number | null)[];
    reach_deg: number;
    /** Base64 of little-endian 16-bit samples, [direction][ear][tap]; each response has its own step. */
    samples: string;
    steps: number[];
}

type TakeState = "good" | "doubtful" | "replaced" | "failed" | "missing";

interface Take extends Direction {
    number: number;
    state: TakeState;
    loudspeaker: string | null;
    turntable_deg: number | null;
    take?: number;
    level_dbfs?: number | null;
    peak_dbfs?: number | null;
    snr_db?: number | null;
    head_off_deg?: number | null;
    problem?: string | null;
}

/** Times are from the direct sound, and levels are against it: see report/decay.h. */
interface Decay {
    loudspeaker: string;
    take_count: number;
    first_s: number;
    step_s: number;
    mids_db: number[];
    highs_db: number[];
    reflection_s: number | null;
    lows_end_s: number;
    mids_end_s: number;
    highs_end_s: number;
}

interface Session {
    subject: string | null;
    date: string | null;
    simulated: boolean;
    imported: boolean;
    rows: Take[];
    decays: { items: Decay[], left_out: number };
    calibration: Pairs;
    settings: Pairs;
}

interface HearingAnswers {
    quadrant_error_percent: number;
    polar_error_deg: number;
    /** [source][answer] */
    answers_percent: number[][];
}

/** See report/hearing.c. */
interface Hearing {
    step_deg: number;
    first_source_deg: number;
    first_answer_deg: number;
    own: HearingAnswers;
    dummy?: HearingAnswers;
}

/** Why nothing is predicted. */
type NoHearing = "faulty" | "sparse" | "unchecked" | "dummy" | "simulated dummy";

/** See report/trials.c. Both sets have the same directions, and `answers` has the right one for each. */
interface StoredTrials {
    answers: string[];
    own: StoredSet & { digest: string };
    other: StoredSet & { digest: string };
}

interface Verdict {
    grade: "good" | "caution" | "bad" | "undecided";
    headline: string;
    reasons: { kind: "fault" | "doubt" | "passed" | "note", text: string }[];
    commands: string[];
    needsSubject: boolean;
}

interface ReportData {
    title: string;
    version: string;
    verdict: Verdict;
    warnings: string[];
    session?: Session;
    hrtf?: StoredSet;
    /** Reflections alone: see report/room_json.h. */
    room?: StoredSet | null;
    attributes?: Pairs;
    hearing?: Hearing | NoHearing;
    is_dummy_head?: boolean;
    trials?: StoredTrials;
    measured?: StoredSet;
    /** One pair of filters. */
    headphones?: StoredSet;
    against?: StoredSet;
    against_room?: StoredSet | null;
    against_title?: string | null;
    against_attributes?: Pairs;
}

interface Question {
    text: string;
    answers: string[];
    /** What reversed answers mean. */
    mirrored: string;
}

/** `source` is the right answer. The check of the headphones has no HRTF and no direction. */
type TrialLabel = Partial<Direction> & { hrtf?: string, source: string };

interface Trial {
    label: TrialLabel;
    filter: Filter;
}

/** A response for each ear. */
interface Filter {
    ears: Float32Array[];
    rateHz: number;
    gainDb: number;
}

interface Block {
    question: Question;
    trials: Trial[];
}

type Answer = TrialLabel & { answer: string };

/** As it is saved: see docs/listening.md. */
interface Run {
    id: string;
    trials: Answer[];
}

interface Score {
    right: number;
    count: number;
}

interface Axis {
    label: string;
    domain: number[];
    log?: boolean;
    ticks?: number[];
    format?: (value: number) => string;
    /** Words under some of the ticks. */
    names?: Record<number, string>;
}

interface Frame {
    svg: D3;
    /** Clipped to the axes. */
    area: D3;
    x: D3;
    y: D3;
    width: number;
    height: number;
}

interface Series {
    name: string;
    /** CSS classes, which give it its colour and dashes. */
    style: string;
    /** A NaN leaves a gap. */
    points: number[][];
    dots?: boolean;
}

interface ColourScale {
    label: string;
    domain: number[];
    colours: (share: number) => string;
}
