// The data that report/overview.c writes into the page.

type SubjectFigure = "snr_db" | "retakes" | "head_radius_m" | "expected_error_db" | "measured_directions";
type SubjectCurve = "itd_us" | "level_db" | "balance_db";

/** A curve's points are [azimuth in degrees, value] or [frequency in Hz, value]. */
interface Subject extends Partial<Record<SubjectFigure, number | null>>, Partial<Record<SubjectCurve, number[][]>> {
    name: string;
    /** Its folder, on a page that is not published. */
    session?: string;
    verdict: "good" | "caution" | "bad";
    headline: string;
    simulated: boolean;
    corrections: string[];
}

interface OverviewData {
    title: string;
    version: string;
    of_database: boolean;
    subjects: Subject[];
}
