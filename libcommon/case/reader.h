// What the parts of the case reader share: typed values from a document's entries. A value that cannot be read is
// recorded as a mistake and comes back as NAN or a default, so that reading goes on.
#pragma once

#include "case/case.h"
#include "case/document.h"
#include "case/field_data.h"
#include "mesh/boundary_names.h"

typedef struct EsdgCaseReader {
    EsdgDocument document;
    const EsdgMeshHeader *mesh; // may be NULL
    int constant_count, field_count;
    EsdgConstant *constants;
    EsdgField *fields;
    double point[4];
    EsdgPresetParameters preset;
    const EsdgField *far_field; // the first that is uniform
    bool *is_wall;              // for each of the mesh's boundaries
} EsdgCaseReader;

typedef enum { ESDG_ANY_NUMBER, ESDG_POSITIVE, ESDG_NOT_NEGATIVE } EsdgRange;

// One of a field's five values.
typedef struct {
    const char *key; // NULL if there is none; it is then 0, as it is where a key that may be missing is
    EsdgRange range; // one that is ESDG_POSITIVE is required
} EsdgComponent;

extern const EsdgComponent esdg_primitive_components[ESDG_VARIABLES];

// An entry may be NULL, which gives `absent`.
double esdg_read_number(EsdgCaseReader *reader, const EsdgEntry *entry, EsdgRange range, double absent);
int64_t esdg_read_integer(EsdgCaseReader *reader, const EsdgEntry *entry, int64_t least, int64_t most, int64_t absent);
// -1 for a word that is not among the names, which end with NULL.
int esdg_read_choice(EsdgCaseReader *reader, const EsdgEntry *entry, const char *const *names);
// Without quotes, and without a comment that touches it.
char *esdg_read_word(EsdgCaseReader *reader, const EsdgEntry *entry);
// Relative to the case file, or to the working folder if it comes from a setting.
const char *esdg_read_path(EsdgCaseReader *reader, const EsdgEntry *entry);
// Takes the next item off a list with commas, in place; NULL after the last.
char *esdg_read_list_item(char **list);
void esdg_read_vector(EsdgCaseReader *reader, const EsdgEntry *entry, double vector[3]);

EsdgField *esdg_new_field(EsdgCaseReader *reader);
// NULL if the section gives none of the keys and `is_optional`.
EsdgField *esdg_read_field(EsdgCaseReader *reader, EsdgSection *section, const EsdgComponent components[ESDG_VARIABLES],
                           unsigned variables, bool is_optional);
// Into the field's values 1 to 3.
void esdg_read_field_vector(EsdgCaseReader *reader, const EsdgEntry *entry, EsdgField *field);

// The sections, in the order in which they depend on each other.
void esdg_read_constants(EsdgCaseReader *reader);
void esdg_read_preset(EsdgCaseReader *reader, const EsdgEntry *entry, EsdgCase *config);
void esdg_read_boundaries(EsdgCaseReader *reader, EsdgProblem *problem);
void esdg_read_reference(EsdgCaseReader *reader, EsdgCase *config);
void esdg_read_forces(EsdgCaseReader *reader, EsdgCase *config);
void esdg_read_probes(EsdgCaseReader *reader, EsdgCase *config);
