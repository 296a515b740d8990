#include "calibration/measure/exposure.h"

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/signal/fft.h"
#include "core/signal/smooth.h"

/* A head doubles the pressure on its facing side. */
#define FACING_EAR_DB 6.0

/* IEC 61672-1, annex E. */
static double a_weight_db(double hz)
{
    const double f2 = hz * hz;
    const double below =
        (f2 + 20.6 * 20.6) * sqrt((f2 + 107.7 * 107.7) * (f2 + 737.9 * 737.9)) * (f2 + 12194.0 * 12194.0);
    return gain_to_db(12194.0 * 12194.0 * f2 * f2 / below) + 2.0;
}

SweepLoudness sweep_loudness(const double *response, size_t frames, double rate_hz, Band band)
{
    enum { STEPS = 200 }; /* an exponential sweep spends equal times in each */
    const size_t size = fft_size(frames);
    OWNED double *power = smoothed_power(response, frames, size, 1.0 / 3);
    double loudest = 0, sum = 0;
    for (int i = 0; i < STEPS; i++) {
        const double hz = band.low_hz * pow(band.high_hz / band.low_hz, (i + 0.5) / STEPS);
        const double weighted = power[(size_t)(hz / rate_hz * (double)size)] * pow(10, a_weight_db(hz) / 10);
        loudest = fmax(loudest, weighted);
        sum += weighted;
    }
    return (SweepLoudness){power_to_db(loudest), power_to_db(sum / STEPS)};
}

/* NIOSH 1998: 85 dB(A) for eight hours, and half the time for every 3 dB more. Like its limit, the dose is
 * taken in the free field. */
Exposure exposure_of(const LevelCalibration *level, double level_dbfs, double sounding_s)
{
    const double allowed_s = 8 * 3600 / pow(2, (level->average_dba + level_dbfs - 85) / 3);
    const double centre_dba = level->loudest_dba + level_dbfs;
    return (Exposure){centre_dba, centre_dba + FACING_EAR_DB, 100 * sounding_s / allowed_s};
}

bool exposure_permit(const Config *config, const LevelCalibration *level, double level_dbfs, Error *error)
{
    if (!level->known) {
        WARN("the level is uncalibrated, so the sweeps start at %g dBFS and rise only if the noise demands "
             "it; "
             "{{command calibrate level}} holds them to %g dB(A)",
             fmin(level_dbfs, config->safety.start_level_dbfs), config->safety.max_spl_dba);
        return true;
    }
    const double centre_dba = exposure_of(level, level_dbfs, 0).centre_dba,
                 limit_dba = config->safety.max_spl_dba;
    return centre_dba <= limit_dba || REFUSE(error,
                                             "%s: sweeps at %g dBFS would reach %.1f dB(A) at the head's "
                                             "centre, over the limit of %g; lower "
                                             "[sweep] level to %g, or raise [safety] max_spl",
                                             config->path, level_dbfs, centre_dba, limit_dba,
                                             floor(level_dbfs + limit_dba - centre_dba));
}
