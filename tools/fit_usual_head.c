/* Fits the usual head to dense SOFA files on one grid, and prints the initialiser of its figures:
 *
 *     build/tools/fit_usual_head HEAD.sofa... | clang-format
 *
 * Every ear counts as a left one. Its own mean over the directions is set aside first, since the microphone
 * and the ear canal are in that. */
#include <stdio.h>
#include <string.h>

#include "core/head/usual_head.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/harmonics.h"
#include "formats/sofa/sofa.h"

#define DIAGONAL_SHARE                                                                                       \
    0.15                   /* added to the covariance, since other laboratories' heads stray in other ways   \
                            */
#define WILD_DELAY_US 40.0 /* onsets sometimes jump by more than this, and then count less */

enum { REWEIGHTINGS = 5 };

/* The weighted least-squares coefficients. `weights` may be NULL. */
static Matrix regress(const Matrix *terms, const double *weights, const Matrix *values)
{
    SCOPED(matrix_free) Matrix weighted = matrix_copy(terms);
    for (size_t i = 0; weights && i < terms->rows * terms->columns; i++)
        weighted.values[i] *= weights[i / terms->columns];
    SCOPED(matrix_free) Matrix normal = matrix_product(&weighted, TRANSPOSED, terms, AS_IS);
    Matrix coefficients = matrix_product(&weighted, TRANSPOSED, values, AS_IS);
    matrix_solve_positive(&normal, &coefficients);
    return coefficients;
}

/* Gives each ear of a head the mean 0, and adds the means that they had to `sums_db`. */
static void take_out_means(Cues *cues, size_t count, double *sums_db)
{
    for (size_t ear = 0; ear < EARS; ear++)
        for (size_t band = 0; band < CUE_BANDS; band++) {
            double mean_db = 0;
            for (size_t i = 0; i < count; i++)
                mean_db += cues[i].levels_db[ear][band] / (double)count;
            for (size_t i = 0; i < count; i++)
                cues[i].levels_db[ear][band] -= mean_db;
            sums_db[band] += mean_db;
        }
}

static bool add_head(const char *path, CueSet *all, double *sums_db, Error *error)
{
    SCOPED(hrir_set_free) HrirSet set = {0};
    if (!sofa_read(path, 0, &set, error))
        return false;
    SCOPED(cue_set_free) CueSet head = cue_set_of(&set);
    take_out_means(head.cues, head.count, sums_db);
    all->cues = memory_resize(all->cues, all->count + head.count, sizeof(Cues));
    all->directions = memory_resize(all->directions, all->count + head.count, sizeof(Direction));
    memcpy(all->cues + all->count, head.cues, head.count * sizeof(Cues));
    memcpy(all->directions + all->count, head.directions, head.count * sizeof(Direction));
    all->count += head.count;
    return true;
}

/* Leaves in `levels_db` what the harmonics do not explain. */
static void fit_levels(const Direction *seen, Matrix *levels_db, UsualHead *head)
{
    SCOPED(matrix_free) Matrix basis = harmonics_at(USUAL_ORDER, seen, levels_db->rows);
    SCOPED(matrix_free) Matrix harmonics = regress(&basis, NULL, levels_db);
    SCOPED(matrix_free) Matrix fitted_db = matrix_product(&basis, AS_IS, &harmonics, AS_IS);
    for (size_t i = 0; i < levels_db->rows * CUE_BANDS; i++)
        levels_db->values[i] -= fitted_db.values[i];
    memcpy(head->levels_db, harmonics.values, sizeof head->levels_db);
}

/* Each row is the last one of the inverse covariance of the bands so far, so that any number of the lowest
 * bands can be used alone. */
static void fit_whitening(const Matrix *residuals_db, UsualHead *head)
{
    SCOPED(matrix_free) Matrix products = matrix_product(residuals_db, TRANSPOSED, residuals_db, AS_IS);
    double *next = head->whitening;
    for (size_t size = 1; size <= CUE_BANDS; size++) {
        SCOPED(matrix_free) Matrix inverse = matrix_new(size, size);
        for (size_t i = 0; i < size; i++)
            for (size_t k = 0; k < size; k++)
                matrix_row(&inverse, i)[k] = matrix_row(&products, i)[k] / (double)residuals_db->rows *
                                             (i == k ? 1 + DIAGONAL_SHARE : 1);
        matrix_invert_positive(&inverse, NULL);
        const double *last = matrix_row(&inverse, size - 1);
        for (size_t k = 0; k < size; k++)
            *next++ = last[k] / sqrt(last[size - 1]);
    }
}

static void fit_spread(const Direction *seen, const Matrix *residuals_db, UsualHead *head)
{
    SCOPED(matrix_free) Matrix logs = matrix_new(residuals_db->rows, 1);
    for (size_t row = 0; row < logs.rows; row++) {
        double parts[CUE_BANDS];
        for (size_t k = 0; k < CUE_BANDS; k++)
            parts[k] = dot_product(head->whitening + k * (k + 1) / 2, matrix_row(residuals_db, row), k + 1);
        logs.values[row] = log(energy(parts, CUE_BANDS) / CUE_BANDS);
    }
    SCOPED(matrix_free) Matrix basis = harmonics_at(USUAL_SPREAD_ORDER, seen, logs.rows);
    SCOPED(matrix_free) Matrix harmonics = regress(&basis, NULL, &logs);
    memcpy(head->log_variance, harmonics.values, sizeof head->log_variance);
}

static void fit_delays(const CueSet *all, UsualHead *head)
{
    SCOPED(matrix_free) Matrix terms = matrix_new(all->count, USUAL_DELAY_TERMS);
    SCOPED(matrix_free) Matrix delays_us = matrix_new(all->count, 1);
    OWNED double *weights = NEW(double, all->count);
    for (size_t i = 0; i < all->count; i++) {
        usual_delay_terms(direction_vector(all->directions[i]), matrix_row(&terms, i));
        delays_us.values[i] = 1e6 * all->cues[i].itd_s;
    }
    for (int round = 0; round <= REWEIGHTINGS; round++) {
        SCOPED(matrix_free) Matrix fitted = regress(&terms, round ? weights : NULL, &delays_us);
        memcpy(head->delay_us, fitted.values, sizeof head->delay_us);
        for (size_t i = 0; i < all->count; i++) {
            const double miss_us =
                delays_us.values[i] - dot_product(matrix_row(&terms, i), fitted.values, USUAL_DELAY_TERMS);
            weights[i] = 1 / (1 + pow(miss_us / WILD_DELAY_US, 2));
        }
    }
}

static UsualHead fit(const CueSet *all)
{
    UsualHead head;
    OWNED Direction *seen = ear_directions(all->directions, all->count);
    SCOPED(matrix_free) Matrix levels_db = cue_set_levels_db(all);
    fit_levels(seen, &levels_db, &head);
    fit_whitening(&levels_db, &head);
    fit_spread(seen, &levels_db, &head);
    fit_delays(all, &head);
    return head;
}

static void print_row(const double *values, size_t count, int decimals)
{
    for (size_t i = 0; i < count; i++)
        printf("%s%.*f", i ? ", " : "{", decimals, values[i]);
    puts("},");
}

int main(int count, char **paths)
{
    SCOPED(cue_set_free) CueSet all = {0};
    double sums_db[CUE_BANDS] = {0};
    Error error = {.message = "give the SOFA files of the heads"};
    bool read = count > 1;
    for (int i = 1; i < count && read; i++)
        read = add_head(paths[i], &all, sums_db, &error);
    if (!read) {
        fprintf(stderr, "%s\n", error.message);
        return 2;
    }
    UsualHead head = fit(&all);
    for (size_t band = 0; band < CUE_BANDS; band++)
        head.levels_db[0][band] += sums_db[band] / (EARS * (count - 1));
    puts("const UsualHead usual_head = {{");
    for (size_t row = 0; row < USUAL_HARMONICS; row++)
        print_row(head.levels_db[row], CUE_BANDS, 2);
    puts("},");
    print_row(head.whitening, COUNT_OF(head.whitening), 3);
    print_row(head.log_variance, USUAL_SPREAD_HARMONICS, 3);
    print_row(head.delay_us, USUAL_DELAY_TERMS, 1);
    puts("};");
    return 0;
}
