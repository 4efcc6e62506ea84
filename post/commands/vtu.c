// esdg-post vtu
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/options.h"
#include "base/safe_file.h"
#include "job/team.h"
#include "picture/draw.h"
#include "picture/series.h"

enum {
    OPTION_FIELDS = POST_FIRST_OPTION,
    OPTION_BOUNDARY,
    OPTION_LINEAR,
    OPTION_ORDER,
    OPTION_SINGLE,
    OPTION_PIECE_SIZE
};
enum { DEFAULT_PIECE_MB = 1000, LARGEST_PIECE_MB = 1990, HIGHEST_ORDER = 16, LONGEST_SUFFIX = 100 };

// Remembered so that two inputs of one name do not silently share a picture.
typedef struct Drawn {
    const char *stem, *input;
    struct Drawn *earlier;
} Drawn;

typedef struct {
    const char *folder; // or NULL
    const char **patterns;
    int pattern_count;
    PostFieldRequest request;
    PostPictureStyle style;
    PostSeriesList series;
    Drawn *latest;
} Vtu;

static EsdgStatus take_size_option(Vtu *vtu, int code, const char *value) {
    if (code == OPTION_ORDER) {
        int64_t order = 0;
        const EsdgStatus status = esdg_option_integer("--order", value, 1, HIGHEST_ORDER, &order);
        vtu->style.order = status ? 0 : (int)order;
        return status;
    }
    double megabytes = 0;
    if (esdg_option_numbers("--piece-size", value, 1, 1, &megabytes, NULL) || megabytes < 0.05 ||
        megabytes > LARGEST_PIECE_MB)
        return esdg_fail(ESDG_BAD_INPUT, "--piece-size: '%s' is not a number of megabytes from 0.05 to %d", value,
                         LARGEST_PIECE_MB);
    vtu->style.piece_bytes = (int64_t)(1e6 * megabytes);
    return ESDG_OK;
}

static EsdgStatus take_option(PostJob *job, int code, const char *value) {
    Vtu *vtu = job->state;
    switch (code) {
    case 'o':
        vtu->folder = value;
        return *value ? ESDG_OK : esdg_fail(ESDG_BAD_INPUT, "the folder after -o is empty; . is the working folder");
    case OPTION_FIELDS:
        return post_fields_parse(&job->pool, value, &vtu->request);
    case OPTION_BOUNDARY:
        return post_append_word(job, &vtu->patterns, &vtu->pattern_count, value);
    case OPTION_LINEAR:
        vtu->style.linear = true;
        return ESDG_OK;
    case OPTION_SINGLE:
        vtu->style.single_precision = true;
        return ESDG_OK;
    default:
        return take_size_option(vtu, code, value);
    }
}

static EsdgStatus start(PostJob *job) {
    Vtu *vtu = job->state;
    if (!vtu->style.piece_bytes)
        vtu->style.piece_bytes = (int64_t)DEFAULT_PIECE_MB * 1000000;
    vtu->series.continues = job->reads_stdin;
    return ESDG_OK;
}

// "_wing" for the boundary "wing". Of other characters than letters, digits and hyphens a run becomes one underscore.
static void make_suffix(const Vtu *vtu, char suffix[LONGEST_SUFFIX + 2]) {
    size_t used = 0;
    for (int i = 0; i < vtu->pattern_count; i++) {
        bool follows_gap = true;
        for (const unsigned char *at = (const unsigned char *)vtu->patterns[i]; *at && used < LONGEST_SUFFIX; at++) {
            const bool is_kept = isalnum(*at) || *at == '-' || *at >= 0x80;
            if (is_kept && follows_gap)
                suffix[used++] = '_';
            if (is_kept)
                suffix[used++] = (char)*at;
            follows_gap = !is_kept;
        }
    }
    suffix[used] = '\0';
    if (!used)
        snprintf(suffix, LONGEST_SUFFIX, "_boundaries");
}

// The input's path without its ending, in the output folder if there is one.
static const char *output_stem(EsdgPool *pool, const Vtu *vtu, const char *path) {
    const char *name = basename(path), *dot = strrchr(name, '.');
    const char *end = dot && dot > name ? dot : name + strlen(name);
    if (!vtu->folder)
        return esdg_pool_format(pool, "%.*s", (int)(end - path), path);
    const bool has_slash = vtu->folder[strlen(vtu->folder) - 1] == '/';
    return esdg_pool_format(pool, "%s%s%.*s", vtu->folder, has_slash ? "" : "/", (int)(end - name), name);
}

// The length of a stem without its snapshot's number.
static int series_length(const char *stem) {
    const char *underscore = strrchr(stem, '_');
    const bool is_numbered = underscore && underscore[1] && !underscore[1 + strspn(underscore + 1, "0123456789")];
    return (int)(is_numbered ? (size_t)(underscore - stem) : strlen(stem));
}

static EsdgStatus claim_stem(PostJob *job, const char *stem, const char *path) {
    Vtu *vtu = job->state;
    for (const Drawn *drawn = vtu->latest; drawn; drawn = drawn->earlier)
        if (strcmp(drawn->stem, stem) == 0 && !esdg_is_same_file(drawn->input, path))
            return esdg_fail(ESDG_BAD_INPUT,
                             "%s: its picture would replace that of %s; give each run its own -o FOLDER", path,
                             drawn->input);
    const Drawn claim = {esdg_pool_format(&job->pool, "%s", stem), esdg_pool_format(&job->pool, "%s", path),
                         vtu->latest};
    vtu->latest = ESDG_NEW(&job->pool, Drawn, 1);
    if (vtu->latest)
        *vtu->latest = claim;
    return esdg_pool_status(&job->pool);
}

static EsdgStatus prepare(PostInput *input, bool on_boundaries, const char *base, const char *suffix,
                          PostPicture *picture) {
    const Vtu *vtu = input->job->state;
    picture->stem = base ? esdg_pool_format(&input->pool, "%s%s", base, suffix) : NULL;
    if (!picture->stem)
        return esdg_pool_status(&input->pool);
    EsdgStatus status = claim_stem(input->job, picture->stem, input->path);
    bool *chosen = NULL;
    if (!status && on_boundaries)
        status = vtu->pattern_count ? post_choose_boundaries(input, vtu->patterns, vtu->pattern_count, &chosen)
                                    : post_choose_boundaries(input, (const char *[]){"*"}, 1, &chosen);
    picture->boundaries = chosen;
    if (!status && input->snapshot)
        status = post_fields_choose(&vtu->request, input, on_boundaries, &picture->fields);
    return status;
}

// Collective.
static EsdgStatus write_picture(PostInput *input, bool on_boundaries) {
    PostJob *job = input->job;
    Vtu *vtu = job->state;
    char suffix[LONGEST_SUFFIX + 2] = "";
    if (on_boundaries)
        make_suffix(vtu, suffix);
    const char *base = output_stem(&input->pool, vtu, input->path), *ending = NULL;
    PostPicture picture = {0};
    EsdgStatus status = post_agree(prepare(input, on_boundaries, base, suffix, &picture));
    if (!status)
        status = post_draw(input, &picture, &vtu->style, &ending);
    if (status || !base)
        return status;
    const char *path = esdg_pool_format(&input->pool, "%s%s", picture.stem, ending);
    const char *series = esdg_pool_format(&input->pool, "%.*s%s.pvd", series_length(base), base, suffix);
    status = esdg_pool_status(&input->pool);
    if (!status)
        esdg_print_path(path);
    if (!status && input->snapshot && post_rank() == 0)
        status = post_series_add(&job->pool, &vtu->series, series, path, input->snapshot->time);
    return post_agree(status);
}

static EsdgStatus process(PostJob *job, const char *path) {
    const Vtu *vtu = job->state;
    PostInput input;
    EsdgStatus status = post_agree(post_open_snapshot_or_mesh(job, path, &input));
    if (!status && !vtu->pattern_count)
        status = write_picture(&input, false);
    if (!status && (vtu->pattern_count || (!input.snapshot && input.mesh->boundary_count)))
        status = write_picture(&input, true);
    post_close(&input);
    return status;
}

static EsdgStatus finish(PostJob *job, EsdgStatus status) {
    post_series_print(&((const Vtu *)job->state)->series);
    return status;
}

const PostCommand post_vtu = {
    .name = "vtu",
    .summary = "snapshots or meshes as VTU files for ParaView and VisIt",
    .usage = "SNAPSHOT|MESH...",
    .description =
        "Writes NAME.vtu for each NAME.h5, a .pvd file for a series, and prints their paths.\n"
        "Under mpirun, or past the piece size, it writes NAME.pvtu and NAME_pieces/ instead.\n"
        "A mesh gives its elements' quality, and its boundaries in a second file.\n\n"
        "Fields:\n"
        "  density, velocity, pressure (the default), temperature, mach, entropy, vorticity, q_criterion\n"
        "  shock_sensor (the strength of shock capturing's viscosity, from 0 to 1)\n"
        "  mean_density, mean_velocity, mean_pressure, reynolds_stress (together: averages)\n"
        "  pressure_coefficient, skin_friction (added to the default on boundaries), wall_shear_stress, normal,\n"
        "  heat_flux (into the fluid). On boundaries these, the pressure and the temperature are those of the\n"
        "  fluxes that the solver applies.\n",
    .option_help = "  -o, --output FOLDER  where to write (beside each input)\n"
                   "      --fields LIST    names separated by commas, or all\n"
                   "      --boundary NAME  only this boundary's surface; * matches several; may be repeated\n"
                   "      --linear         straight cells, for viewers without Lagrange cells\n"
                   "      --order N        N + 1 points along an edge (the solution's degree, or the mesh's order)\n"
                   "      --single         fields in single precision\n"
                   "      --piece-size MB  begin a new piece at this size (1000)\n",
    .examples = "  mpirun -n 64 esdg-solve wing.ini | esdg-post vtu - -o pictures\n"
                "  mpirun -n 8 esdg-post vtu out/tgv_000010.h5 --fields mach,q_criterion\n"
                "  esdg-post vtu out/wing_000004.h5 --boundary 'wing*'\n"
                "  esdg-post vtu wing.h5\n",
    .letters = "o:",
    .options = (const struct option[]){{"output", required_argument, NULL, 'o'},
                                       {"fields", required_argument, NULL, OPTION_FIELDS},
                                       {"boundary", required_argument, NULL, OPTION_BOUNDARY},
                                       {"linear", no_argument, NULL, OPTION_LINEAR},
                                       {"order", required_argument, NULL, OPTION_ORDER},
                                       {"single", no_argument, NULL, OPTION_SINGLE},
                                       {"piece-size", required_argument, NULL, OPTION_PIECE_SIZE},
                                       {0}},
    .state_size = sizeof(Vtu),
    .take_option = take_option,
    .start = start,
    .process = process,
    .finish = finish,
};
