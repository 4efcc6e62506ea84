// Reading a case from a text, for the tests.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "case/case.h"

static inline void assert_close(double value, double expected, double tolerance) {
    if (!(fabs(value - expected) <= tolerance))
        fail_msg("%.17g is not within %g of %.17g", value, tolerance, expected);
}

static inline EsdgStatus read_case(const char *text, const char *setting, const EsdgMeshHeader *mesh,
                                   EsdgCase *config) {
    const EsdgStatus status = esdg_case_parse("cases/wing.ini", text, &setting, setting != NULL, config);
    return status ? status : esdg_case_resolve(config, mesh);
}

static inline EsdgCase valid_case(const char *text, const char *setting, const EsdgMeshHeader *mesh) {
    EsdgCase config;
    if (read_case(text, setting, mesh, &config))
        fail_msg("%s", esdg_error_message());
    return config;
}
