// What console/runner.c and the jobs tell the page.

type Options = Record<string, string>;

interface Order {
    job: string;
    /** Under which its outcome is kept; by default the job's name. */
    label?: string;
    operands?: string[];
    options?: Options;
}

interface Job extends Order {
    id: number;
    label: string;
    running: boolean;
    rig_open?: boolean;
    pausing?: boolean;
    /** Why it was told to stop. */
    stopped?: string;
    warnings: string[];
    notes: string[];
    progress?: { label: string, share: number } | null;
    question?: { id: number, text: string, pause: boolean, typed: boolean } | null;
    instruction?: { text: string, address?: string, qr?: string[] } | null;
    take?: LiveTake;
}

interface EndedJob extends Job {
    /** As the command's --json prints it. */
    result: any;
    error: string | null;
    flagged: boolean;
}

interface JobVerdict {
    grade: Verdict["grade"];
    headline: string;
    reasons?: string[];
    kinds?: ("fault" | "doubt" | "ok" | "note")[];
    commands?: string[];
    needs_subject?: boolean;
}

/** See jobs/ears_json.h. */
interface Spectra {
    hz: number[];
    left_db: (number | null)[];
    right_db: (number | null)[];
}

interface Ears extends Spectra {
    step_s: number;
    left: number[];
    right: number[];
}

interface LiveTake extends Direction {
    event: string;
    take: number;
    direction: number;
    loudspeaker: string;
    peak_dbfs: number | null;
    snr_db: number | null;
    problem?: string;
    again?: boolean;
    posture?: string;
    done: number;
    planned_directions: number;
    retakes: number;
    time_left_s: number;
    ears?: Ears | null;
}

interface SeatReading extends Partial<Spectra> {
    loudspeaker: string;
    level_dbfs: number;
    divided: boolean;
    advice: string[];
    left_peak_dbfs: number | null;
    right_peak_dbfs: number | null;
    left_clipped: boolean;
    right_clipped: boolean;
    turn_deg?: number | null;
    front_m?: number | null;
    left_m?: number | null;
    up_m?: number | null;
}

interface StoredSession {
    folder: string;
    subject: string;
    date: string;
    simulated: boolean;
    imported: boolean;
    unfinished: boolean;
    good: number;
    failed: number;
    missing: number;
    report: string | null;
    hrtf: string | null;
    /** Of the chosen session only. */
    measured?: (Direction & { direction: number, problem: string | null })[];
}

interface Loudspeaker extends Direction {
    name: string;
    distance_m: number;
    output: number;
    relay: number;
}

/** See jobs/overview.c. Keys are named as in "audio.rate". */
interface Overview {
    kinds: { name: string, summary: string }[];
    drivers: Record<string, string[]>;
    /** The extension of each renderer's file. */
    renderers: Record<string, string>;
    configs: string[];
    config: string | null;
    sessions: StoredSession[];
    session: string | null;
    next_subject: string;
    written?: Options;
    idle?: string[];
    /** Every key by its section, and the loudspeakers as `table`. */
    settings?: any;
    /** The result of `check`. */
    check?: any;
    level_date?: string | null;
    level_problem?: string;
    reference_problem?: string;
    error?: string;
    warnings: string[];
}

interface GlobeMark extends Direction {
    /** CSS classes. */
    style: string;
    shape: string;
    title: string;
    ringed?: boolean;
    pick?: () => void;
}
