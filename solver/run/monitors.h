// The tables of a run: integrals, forces and probes. Collective, but for the last function.
#pragma once

#include "run/run.h"

typedef struct EsdgMonitors EsdgMonitors;

// Sets run->monitors. Needs the domain but not the flow, and touches no file; fails on a probe outside the mesh.
EsdgStatus esdg_monitors_create(EsdgRun *run);
EsdgStatus esdg_monitors_open(const EsdgRun *run);
// After a step.
EsdgStatus esdg_monitors_record_due(const EsdgRun *run, double time_before);
// Gives the present state a row in each table that lacks one, or only in those that have no rows at all.
EsdgStatus esdg_monitors_record_all(const EsdgRun *run, bool only_empty);
EsdgStatus esdg_monitors_sync(const EsdgRun *run);
void esdg_monitors_destroy(EsdgMonitors *monitors);
