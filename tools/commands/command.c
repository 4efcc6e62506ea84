#include "commands/command.h"

#include <cgnslib.h>
#include <hdf5.h>
#include <string.h>
#include <zlib.h>

#include "base/log.h"
#include "commands/numbers.h"

static const char writing_help[] =
    "  -o, --output FILE      the mesh file to write; its path is printed once it is complete\n"
    "      --max-degree N     refuse folded elements only if they fold at the Gauss points of a degree\n"
    "                         up to N (default: 12, or 3 for straight-sided elements)\n"
    "      --ranks P          order the elements to cut the fewest faces on P ranks; the file still serves\n"
    "                         any number (default: the powers of two)\n"
    "      --shuffle SEED     number each element's vertices at random, to test every pairing of faces\n";

static const char common_help[] = "      --progress STYLE   auto, bar, lines or none\n"
                                  "  -q, --quiet            print only results, warnings and errors\n"
                                  "  -h, --help             show this help\n"
                                  "      --version          show the version and the libraries in use\n";

void print_version(void) {
    char formulas[96];
    describe_formula_library(formulas, sizeof formulas);
    printf("esdg-mesh %s\nHDF5 %d.%d.%d, CGNS %.1f, %szlib %s\ninstruction set: baseline\n", ESDG_VERSION,
           H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE, CGNS_DOTVERS, formulas, zlibVersion());
}

static EsdgStatus take_shared_option(int code, const char *value, Recipe *recipe) {
    int64_t number = 0;
    EsdgStatus status = ESDG_OK;
    switch (code) {
    case 'q':
        esdg_log_set_level(ESDG_LOG_QUIET);
        break;
    case 'o':
        recipe->output = value;
        break;
    case OPTION_SHUFFLE:
        status = esdg_option_integer("--shuffle", value, 0, INT64_MAX, &number);
        recipe->numbering = NUMBERING_SHUFFLED;
        recipe->seed = (uint64_t)number;
        break;
    case OPTION_RANKS:
        status = esdg_option_integer("--ranks", value, 1, MOST_RANKS, &number);
        recipe->ranks = (int)number;
        break;
    case OPTION_MAX_DEGREE:
        status = esdg_option_integer("--max-degree", value, 1, ESDG_MAX_DEGREE, &number);
        recipe->max_degree = (int)number;
        break;
    default:
        status = esdg_progress_parse_style(value, &recipe->progress);
    }
    return status;
}

EsdgStatus read_options(int argc, char **argv, const Syntax *syntax, void *settings, Recipe *recipe, bool *is_done) {
    recipe->scale = 1;
    for (;;) {
        int code = 0;
        EsdgStatus status = esdg_option_next(argc, argv, syntax->writes ? ":hqo:" : ":hq", syntax->options, &code);
        *is_done = code == 'h' || code == OPTION_VERSION;
        if (code == 'h')
            printf("%s%s%s\nExamples:\n%s", syntax->usage, syntax->writes ? writing_help : "", common_help,
                   syntax->examples);
        if (code == OPTION_VERSION)
            print_version();
        if (status || *is_done)
            return status;
        if (code == -1)
            break;
        status =
            code < FIRST_OWN_OPTION ? take_shared_option(code, optarg, recipe) : syntax->take(settings, code, optarg);
        if (status)
            return status;
    }
    if (syntax->writes && (!recipe->output || strcmp(recipe->output, "-") == 0))
        return esdg_fail(ESDG_BAD_INPUT, "name the mesh file to write with -o FILE.h5");
    return ESDG_OK;
}
