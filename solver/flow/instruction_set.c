// Picks the kernels at start-up, since login and compute nodes often differ.
#include <stdlib.h>

#include "base/options.h"
#include "flow/flow_data.h"

extern const EsdgKernels esdg_kernels_avx512, esdg_kernels_avx2, esdg_kernels_baseline;

enum { MOST_BUILDS = 3 };

EsdgStatus esdg_flow_select_kernels(const EsdgKernels **kernels) {
    const EsdgKernels *usable[MOST_BUILDS] = {NULL};
    int count = 0;
#ifdef ESDG_HAS_AVX512
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        usable[count++] = &esdg_kernels_avx512;
#endif
#ifdef ESDG_HAS_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        usable[count++] = &esdg_kernels_avx2;
#endif
#ifdef ESDG_HAS_BASELINE
    usable[count++] = &esdg_kernels_baseline;
#endif
    if (count == 0)
        return esdg_fail(ESDG_SYSTEM_ERROR, "this build has no kernels for this processor; add baseline to ESDG_ISAS");
    const char *names[MOST_BUILDS + 1] = {NULL}, *wanted = getenv("ESDG_ISA");
    for (int i = 0; i < count; i++)
        names[i] = usable[i]->name;
    int choice = 0;
    const EsdgStatus status = wanted && *wanted
                                  ? esdg_option_choice("ESDG_ISA, on this processor and build", wanted, names, &choice)
                                  : ESDG_OK;
    *kernels = usable[choice];
    return status;
}

EsdgStatus esdg_flow_instruction_set(const char **name) {
    const EsdgKernels *kernels = NULL;
    const EsdgStatus status = esdg_flow_select_kernels(&kernels);
    *name = kernels ? kernels->name : "none";
    return status;
}
