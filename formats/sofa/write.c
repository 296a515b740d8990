#include "core/memory.h"
#include "core/notice.h"
#include "formats/file.h"
#include "formats/sofa/globals.h"
#include "formats/sofa/libmysofa.h"
#include "formats/sofa/sofa.h"
#include "formats/sofa/stored.h"

enum { STRUCTURE_BYTES = 40000 }; /* HDF5's own records */

/* libmysofa reads a block of attributes up to a zero byte, so it can run past one that happens to be full.
 * Blanks behind an early attribute, about as many as one takes, then give the blocks other contents. */
enum { LAYOUTS_TRIED = 4, SHIFT_BYTES = 53 };

typedef struct {
    const char *name, *dimensions;
    const double *values; /* NULL leaves the variable out */
    const char *type, *units;
} Variable;

typedef struct {
    const HrirSet *set;
    Attributes *globals;
    size_t emitters;
    const Variable *own_variables; /* beside those that both conventions have */
    size_t own_count;
} Layout;

static const double origin[3], no_delays[EARS];
static const double ear_positions_m[EARS * 3] = {0, 0.09, 0, 0, -0.09, 0}; /* the convention's default */

static void describe(Container *file, const Variable *variables, size_t count)
{
    for (const Variable *variable = variables; variable < variables + count; variable++) {
        if (!variable->values)
            continue;
        container_add_array(file, variable->name, variable->dimensions);
        if (variable->type)
            container_add_text(file, variable->name, "Type", variable->type);
        if (variable->units)
            container_add_text(file, variable->name, "Units", variable->units);
    }
}

static void put(Container *file, const Variable *variables, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (variables[i].values)
            container_put(file, variables[i].name, variables[i].values);
}

static bool write_draft(const char *path, const Layout *layout, Error *error)
{
    const HrirSet *set = layout->set;
    const Variable shared[] = {
        {"ListenerPosition", "IC", origin, "cartesian", "metre"},
        {"ListenerView", "IC", (const double[]){1, 0, 0}, "cartesian", "metre"},
        {"ListenerUp", "IC", (const double[]){0, 0, 1}},
        {"ReceiverPosition", "RCI", ear_positions_m, "cartesian", "metre"},
        {"Data.SamplingRate", "I", &set->rate_hz, NULL, "hertz"},
        {"Data.IR", "MRN", set->samples},
    };
    const size_t row_bytes = (EARS * set->taps + 6) * sizeof(double); /* with position, delays and error */
    Container file;
    container_create(path, set->count * row_bytes + globals_size_bytes(layout->globals) + STRUCTURE_BYTES,
                     &file);
    globals_write(&file, layout->globals);
    const size_t lengths[] = {1, 3, EARS, layout->emitters, set->taps, set->count};
    for (size_t i = 0; i < COUNT_OF(lengths); i++)
        container_add_dimension(&file, "ICRENM"[i], lengths[i]);
    describe(&file, shared, COUNT_OF(shared));
    describe(&file, layout->own_variables, layout->own_count);
    put(&file, layout->own_variables, layout->own_count);
    put(&file, shared, COUNT_OF(shared));
    /* makemhr 1.24 aborts on an attribute of the rate that is not text. */
    return container_finish(&file, error) && container_drop_coordinates(path, "Data.SamplingRate", error);
}

static bool verify(const AtomicFile *file, const Layout *layout, Error *error)
{
    const HrirSet *set = layout->set;
    if (set->count * EARS * set->taps > LIBMYSOFA_MAX_SAMPLES) {
        WARN("%s has over 256 MiB of responses, which libmysofa and the renderers built on it do not load; "
             "for them, use fewer directions or taps",
             file->path);
        return true;
    }
    const LibmysofaVerdict verdict = libmysofa_try(file->draft_path, set);
    const char *failure = verdict.load_failure    ? verdict.load_failure
                          : !verdict.same_samples ? "libmysofa read other samples than were written"
                          : layout->emitters == 1 ? verdict.check_failure
                                                  : NULL;
    return !failure || FAIL(error, "it failed its check (%s); check the disk and the memory", failure);
}

static bool write_file(const char *path, const Layout *layout, Error *error)
{
    SCOPED(atomic_file_free) AtomicFile file = {0};
    if (!layout->set->count || !layout->set->taps)
        return FAIL(error, "cannot write %s: there are no responses", path);
    if (!hrir_set_is_finite(layout->set))
        return FAIL(error, "cannot write %s: the responses hold a NaN or an infinity; check the input", path);
    if (!atomic_file_begin(&file, path, error))
        return false;
    for (int shift = 1; shift <= LAYOUTS_TRIED && write_draft(file.draft_path, layout, error); shift++) {
        if (verify(&file, layout, error))
            return atomic_file_commit(&file, error);
        attributes_set(layout->globals, "ApplicationVersion", "%s%*s", HRTFRIG_VERSION, SHIFT_BYTES * shift,
                       "");
    }
    return FAIL_AT(error, "cannot write %s", path);
}

bool sofa_write_with_delays(const char *path, const HrirSet *aligned, const double *delays_samples,
                            Error *error)
{
    OWNED double *positions = NEW(double, 3 * aligned->count);
    for (size_t i = 0; i < aligned->count; i++) {
        const Direction direction = direction_tidy(aligned->directions[i]);
        positions[3 * i] = direction.azimuth_deg;
        positions[3 * i + 1] = direction.elevation_deg;
        positions[3 * i + 2] = aligned->distances_m[i];
    }
    const Variable variables[] = {
        {"SourcePosition", "MC", positions, "spherical", "degree, degree, metre"},
        {"EmitterPosition", "ECI", origin, "cartesian", "metre"},
        {"Data.Delay", delays_samples ? "MR" : "IR", delays_samples ? delays_samples : no_delays},
        {SOFA_EXPECTED_ERROR, "M", aligned->expected_error_db, NULL, "decibel"},
    };
    SCOPED(attributes_free) Attributes globals = globals_complete(&aligned->attributes, SOFA_HRIR_CONVENTION);
    return write_file(path, &(Layout){aligned, &globals, 1, variables, COUNT_OF(variables)}, error);
}

bool sofa_write(const char *path, const HrirSet *set, Error *error)
{
    return sofa_write_with_delays(path, set, NULL, error);
}

bool sofa_write_headphones(const char *path, const HrirSet *seatings, Error *error)
{
    static const char *const descriptions[] = {
        "ListenerDescription", "SourceDescription",   "SourceManufacturer", "SourceModel",
        "SourceURI",           "ReceiverDescription", "EmitterDescription"};
    const Variable variables[] = {
        {"SourcePosition", "IC", origin, "spherical", "degree, degree, metre"},
        {"EmitterPosition", "ECI", ear_positions_m, "cartesian", "metre"},
        {"Data.Delay", "IR", no_delays},
    };
    SCOPED(attributes_free) Attributes globals = globals_complete(&seatings->attributes, "SimpleHeadphoneIR");
    for (size_t i = 0; i < COUNT_OF(descriptions); i++)
        if (!attributes_get(&globals, descriptions[i]))
            attributes_set(&globals, descriptions[i], "%s", "");
    return write_file(path, &(Layout){seatings, &globals, EARS, variables, COUNT_OF(variables)}, error);
}
