#include "run/options.h"

#include <hdf5.h>
#include <stdlib.h>
#include <string.h>

#include "base/options.h"
#include "case/case.h"
#include "case/expression.h"
#include "flow/flow.h"

static const char help[] =
    "Usage: esdg-solve CASE.ini [OPTION]...\n"
    "Solve the Euler or Navier-Stokes equations for a case, with or without mpirun.\n"
    "The path of each snapshot goes to standard output once the file is complete.\n"
    "\n"
    "Options:\n"
    "      --mesh PATH              the mesh, in place of [mesh] file; - reads its path from standard input\n"
    "      --set SECTION.KEY=VALUE  add or replace a key of the case, or with no value remove it; may be repeated\n"
    "      --restart SNAPSHOT       resume from it; auto takes the newest complete one, or starts afresh\n"
    "      --wall-limit TIME        stop with a checkpoint within SECONDS, HH:MM:SS or D-HH:MM:SS\n"
    "      --check                  check the case and the mesh, report size, memory and time step, and stop\n"
    "      --force                  replace an earlier run with the same prefix\n"
    "      --summary FILE           write counts and timings as JSON\n"
    "      --progress STYLE         auto, bar, lines or none\n"
    "  -q, --quiet                  print only results, warnings and errors\n"
    "  -h, --help                   print this help\n"
    "      --version                print the version, the libraries and the instruction set\n"
    "\n"
    "Signals:\n"
    "  SIGTERM, SIGINT, SIGUSR1, SIGUSR2 and SIGXCPU end the step, write a checkpoint and exit with 75.\n"
    "\n"
    "Exit status:\n"
    "  0 done; 1 system or I/O failure; 2 bad usage or input; 3 the solution became unphysical;\n"
    "  75 stopped early with a checkpoint, so run it again with --restart auto.\n"
    "\n"
    "Examples:\n"
    "  esdg-solve wing.ini --check\n"
    "  esdg-solve wing.ini --set scheme.degree=4 --set output.prefix=out/degree4\n"
    "  mpirun -n 64 esdg-solve wing.ini --restart auto --wall-limit 23:50:00\n"
    "  esdg-mesh convert wing.cgns -o wing.h5 | mpirun -n 64 esdg-solve wing.ini --mesh - | esdg-post vtu -\n";

enum { MESH = 256, SET, RESTART, WALL_LIMIT, CHECK, FORCE, SUMMARY, PROGRESS, VERSION };

static const struct option known_options[] = {{"mesh", required_argument, NULL, MESH},
                                              {"set", required_argument, NULL, SET},
                                              {"restart", required_argument, NULL, RESTART},
                                              {"wall-limit", required_argument, NULL, WALL_LIMIT},
                                              {"check", no_argument, NULL, CHECK},
                                              {"force", no_argument, NULL, FORCE},
                                              {"summary", required_argument, NULL, SUMMARY},
                                              {"progress", required_argument, NULL, PROGRESS},
                                              {"quiet", no_argument, NULL, 'q'},
                                              {"help", no_argument, NULL, 'h'},
                                              {"version", no_argument, NULL, VERSION},
                                              {NULL, 0, NULL, 0}};

static EsdgStatus take_option(int code, EsdgSolveOptions *options) {
    options->only_checks |= code == CHECK;
    options->overwrites |= code == FORCE;
    options->is_quiet |= code == 'q';
    options->wants_help |= code == 'h';
    options->wants_version |= code == VERSION;
    if (code == MESH)
        options->mesh_path = optarg;
    if (code == SET)
        options->settings[options->setting_count++] = optarg;
    if (code == RESTART)
        options->restart = optarg;
    if (code == SUMMARY)
        options->summary_path = optarg;
    if (code == WALL_LIMIT && (!esdg_parse_duration(optarg, &options->wall_limit) || options->wall_limit <= 0))
        return esdg_fail(ESDG_BAD_INPUT, "--wall-limit: '%s' is not a time such as 3600, 12:00:00 or 2-00:00:00",
                         optarg);
    return code == PROGRESS ? esdg_progress_parse_style(optarg, &options->progress) : ESDG_OK;
}

EsdgStatus esdg_solve_options_parse(int argc, char **argv, EsdgSolveOptions *options) {
    *options = (EsdgSolveOptions){
        .settings = calloc((size_t)argc + 1, sizeof(char *)), .started = esdg_clock(), .wall_limit = INFINITY};
    if (!options->settings)
        return esdg_fail(ESDG_SYSTEM_ERROR, "out of memory");
    for (int code = 0; code != -1;) {
        EsdgStatus status = esdg_option_next(argc, argv, ":qh", known_options, &code);
        if (!status)
            status = take_option(code, options);
        if (status)
            return status;
    }
    if (options->wants_help || options->wants_version)
        return ESDG_OK;
    if (optind == argc)
        return esdg_fail(ESDG_BAD_INPUT, "name a case file: esdg-solve CASE.ini; see --help");
    if (optind + 1 < argc)
        return esdg_fail(ESDG_BAD_INPUT, "one case file is expected, not also '%s'; a mesh goes after --mesh",
                         argv[optind + 1]);
    options->case_path = argv[optind];
    const char *const inputs[] = {options->case_path, options->mesh_path, options->restart};
    int from_stdin = 0;
    for (int i = 0; i < 3; i++)
        from_stdin += inputs[i] && strcmp(inputs[i], "-") == 0;
    if (from_stdin > 1)
        return esdg_fail(ESDG_BAD_INPUT, "only one of the case, --mesh and --restart can be '-'");
    return ESDG_OK;
}

void esdg_solve_options_release(EsdgSolveOptions *options) {
    free((void *)options->settings);
    options->settings = NULL;
}

EsdgStatus esdg_solve_describe(const EsdgSolveOptions *options) {
    if (options->wants_help) {
        fputs(help, stdout);
        return ESDG_OK;
    }
    const char *instruction_set = NULL;
    const EsdgStatus status = esdg_flow_instruction_set(&instruction_set);
    if (status)
        return status;
    char mpi[MPI_MAX_LIBRARY_VERSION_STRING] = "", muparser[64];
    int length = 0;
    unsigned major = 0, minor = 0, release = 0;
    MPI_Get_library_version(mpi, &length);
    H5get_libversion(&major, &minor, &release);
    esdg_expression_library_version(muparser, sizeof muparser);
    printf("esdg-solve %s\ninstruction set: %s\n%.*s\nHDF5 %u.%u.%u (parallel)\nmuparser %s\n", ESDG_VERSION,
           instruction_set, (int)strcspn(mpi, ",\n"), mpi, major, minor, release, muparser);
    return ESDG_OK;
}
