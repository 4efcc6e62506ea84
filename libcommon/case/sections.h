// The readers of a case's sections, in the order in which they depend on each other.
#pragma once

#include "case/config.h"
#include "case/reader.h"

void esdg_read_constants(EsdgCaseReader *reader);
// [gas], and [freestream], which may set the viscosity.
void esdg_read_gas(EsdgCaseReader *reader, EsdgGas *gas);
// Whether the run is steady, and if so how.
void esdg_read_steady(EsdgCaseReader *reader, EsdgCase *config);
// For a key or a section that needs a time: NULL in a steady run, where it is refused or dropped.
EsdgEntry *esdg_find_unless_steady(EsdgCaseReader *reader, EsdgSection *section, const char *key);
EsdgSection *esdg_section_unless_steady(EsdgCaseReader *reader, const char *kind);
void esdg_read_preset(EsdgCaseReader *reader, const EsdgEntry *entry, EsdgCase *config);
void esdg_read_scheme(EsdgCaseReader *reader, EsdgProblem *problem);
// After the boundaries.
void esdg_read_shock_viscosity(EsdgCaseReader *reader, EsdgProblem *problem);
void esdg_read_boundaries(EsdgCaseReader *reader, EsdgCase *config);
void esdg_read_time(EsdgCaseReader *reader, EsdgCaseTime *time);
void esdg_read_output(EsdgCaseReader *reader, EsdgCase *config);
void esdg_read_reference(EsdgCaseReader *reader, EsdgCase *config);
void esdg_read_forces(EsdgCaseReader *reader, EsdgCase *config);
void esdg_read_probes(EsdgCaseReader *reader, EsdgCase *config);
// Once every formula has been read.
void esdg_refuse_idle_constants(EsdgCaseReader *reader);
