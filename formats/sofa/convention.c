#include "formats/sofa/convention.h"

#include <glib.h>
#include <string.h>

#include "core/memory.h"

static const Convention conventions[] = {
    {SOFA_HRIR_CONVENTION},
    {"FreeFieldHRIR", .emitters = true},
    {"GeneralFIR", .emitters = true},
    {"GeneralFIR-E", .emitters = true},
    {"GeneralFIRE", .emitters = true},
    {"MultiSpeakerBRIR", .emitters = true, .room = true},
    {"SimpleFreeFieldHRTF", .spectra = true},
    {"SimpleFreeFieldTF", .spectra = true},
    {"FreeFieldHRTF", .spectra = true, .emitters = true},
    {"GeneralTF", .spectra = true, .emitters = true},
    {"GeneralTF-E", .spectra = true, .emitters = true},
};

static const char *kind_of_convention(const char *convention)
{
    static const struct {
        const char *part, *kind;
    } kinds[] = {{"Headphone", "headphone responses"}, {"BRIR", "room responses"},
                 {"SRIR", "room responses"},           {"DRIR", "room responses"},
                 {"Room", "room responses"},           {"Directivity", "a source's directivity"},
                 {"SOS", "recursive filters"},         {"TF", "spectra"}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (strstr(convention, kinds[i].part))
            return kinds[i].kind;
    return "general responses";
}

bool convention_find(const Attributes *globals, Convention *convention, Error *error)
{
    const char *name = attributes_get(globals, "SOFAConventions");
    const char *data_type = attributes_get(globals, "DataType");
    if (!name)
        return REFUSE(
            error,
            "it is a netCDF or HDF5 file that names no SOFA convention; expected " SOFA_HRIR_CONVENTION);
    for (size_t i = 0; i < COUNT_OF(conventions); i++) {
        if (!string_same(name, conventions[i].name))
            continue;
        *convention = conventions[i];
        const char *expected = convention->spectra ? "TF" : "FIR";
        return !data_type || !g_ascii_strncasecmp(data_type, expected, strlen(expected)) ||
               REFUSE(error, "its DataType is '%.60s'; expected %s, as %s has", data_type, expected, name);
    }
    return REFUSE(error,
                  "it holds %s (%.60s); expected a head's impulse responses (" SOFA_HRIR_CONVENTION ")",
                  kind_of_convention(name), name);
}
