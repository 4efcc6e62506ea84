// Reading a case from a text, for the tests.
#pragma once

#include <string.h>

#include "assertions.h"
#include "case/case.h"

enum { TEXT_SIZE = 4096 };

static const char still_air[] = "[initial]\nrho = 1\np = 1\n[time]\nend = 1\n";
static const EsdgMeshHeader periodic_mesh = {.dimension = 3};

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

static inline void assert_setting_refused(const char *text, const char *setting, const EsdgMeshHeader *mesh,
                                          const char *cause) {
    EsdgCase config;
    assert_int_equal(read_case(text, setting, mesh, &config), ESDG_BAD_INPUT);
    if (!strstr(esdg_error_message(), cause))
        fail_msg("'%s' does not say '%s'", esdg_error_message(), cause);
    esdg_case_release(&config);
}

static inline void assert_refused(const char *text, const EsdgMeshHeader *mesh, const char *cause) {
    assert_setting_refused(text, NULL, mesh, cause);
}
