#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "assemble/assembly.h"
#include "base/log.h"
#include "report/report.h"

static const struct {
    EsdgStatus (*run)(Assembly *mesh);
    bool only_mends; // what a mesh that conforms by construction does not need
    double done_before;
    const char *doing;
} stages[] = {
    {clean_cells, false, 0.25, "checking the nodes"},
    {complete_cells, false, 0.26, "completing the elements"},
    {orient_cells, true, 0.27, "orienting the elements"},
    {connect_faces, false, 0.29, "connecting faces"},
    {name_outer_faces, false, 0.35, "naming boundaries"},
    {glue_faces, true, 0.35, "gluing faces"},
    {link_periodic_faces, false, 0.36, "pairing periodic faces"},
    {check_conformity, true, 0.36, "looking for hanging nodes and overlaps"},
    {list_boundaries, false, 0.37, "listing boundaries"},
    {settle_transforms, false, 0.37, "fitting periodic motions"},
    {snap_faces, false, 0.37, "snapping faces together"},
    {number_vertices, false, 0.41, "numbering vertices"},
};

static EsdgLink stored_link(const Assembly *mesh, Link link) {
    if (link.cell < 0)
        return (EsdgLink){-1, link.label, -1, -1, -1};
    return (EsdgLink){mesh->file_place[link.cell], -1, (int16_t)link.label, link.face, link.orientation};
}

static EsdgStatus fill_slice(void *context, int64_t first, int64_t count, EsdgMeshSlice *slice) {
    const Assembly *mesh = context;
    if (esdg_slice_allocate(slice, first, count))
        return ESDG_SYSTEM_ERROR;
    const int32_t *cells = mesh->file_order + first;
    for (int64_t e = 0; e < count; e++)
        slice->node_starts[e + 1] =
            slice->node_starts[e] + esdg_shape_mode_count(cell_shape(mesh, cells[e]), mesh->order);
    slice->nodes = esdg_pool_allocate(&slice->pool, slice->node_starts[count], sizeof *slice->nodes);
    if (!slice->nodes)
        return out_of_memory();
    for (int64_t e = 0; e < count; e++) {
        const Cell *cell = &mesh->raw.cells.at[cells[e]];
        slice->shapes[e] = cell->shape;
        slice->source_ids[e] = cell->source_id;
        slice->source_zones[e] = cell->zone;
        for (int face = 0; face < ESDG_MAX_FACES; face++)
            slice->links[e][face] = stored_link(mesh, mesh->links[cells[e]][face]);
        const int32_t *nodes = cell_nodes(mesh, cells[e]);
        for (int64_t n = slice->node_starts[e]; n < slice->node_starts[e + 1]; n++)
            memcpy(slice->nodes[n], node_position(mesh, *nodes++), sizeof *slice->nodes);
    }
    return ESDG_OK;
}

static EsdgStatus fill_slice_for_writing(void *context, int64_t first, int64_t count, EsdgMeshSlice *slice) {
    const Assembly *mesh = context;
    esdg_progress_update(mesh->progress, 0.95 + 0.05 * (double)first / (double)mesh->raw.cells.count, "writing");
    return fill_slice(context, first, count, slice);
}

// Until the cells are ordered, they keep the order that they came in.
static EsdgStatus start_header(Assembly *mesh) {
    EsdgMeshHeader *header = &mesh->header;
    header->dimension = mesh->dimension;
    header->order = mesh->order;
    header->element_count = mesh->raw.cells.count;
    header->zone_count = mesh->raw.zone_names.count > 1 ? (int)mesh->raw.zone_names.count : 0;
    header->zone_names = (char **)mesh->raw.zone_names.at;
    mesh->file_order = ESDG_NEW(&mesh->pool, int32_t, header->element_count);
    mesh->file_place = ESDG_NEW(&mesh->pool, int32_t, header->element_count);
    if (!mesh->file_order || !mesh->file_place)
        return out_of_memory();
    for (int32_t cell = 0; cell < header->element_count; cell++) {
        header->shape_counts[cell_shape(mesh, cell)]++;
        mesh->file_order[cell] = mesh->file_place[cell] = cell;
    }
    return ESDG_OK;
}

static EsdgStatus refuse_folded(Assembly *mesh, const Survey *survey) {
    const char *output = mesh->recipe->output, *dot = strrchr(output, '.');
    const int stem = (int)(dot && !strchr(dot, '/') ? (size_t)(dot - output) : strlen(output));
    const char *picture = esdg_pool_format(&mesh->pool, "%.*s_folded.vtu", stem, output);
    if (!picture)
        return out_of_memory();
    const bool is_drawn = !write_folded_elements(picture, &mesh->header, survey, fill_slice, mesh);
    char way_out[128] = "";
    if (survey->folds_at_degree > 1)
        snprintf(way_out, sizeof way_out, ", or accept the mesh for degrees up to %d with --max-degree %d",
                 survey->folds_at_degree - 1, survey->folds_at_degree - 1);
    return esdg_fail(ESDG_BAD_INPUT,
                     "%" PRId64
                     " element%s folded over (the Jacobian is not positive); the worst is %s, with a scaled Jacobian "
                     "of %.3g. %s%s. Refine, untangle or curve less there%s",
                     survey->folded.count, survey->folded.count > 1 ? "s are" : " is",
                     specimen_place(&mesh->header, &survey->worst[0]).text, survey->worst[0].scaled_jacobian,
                     is_drawn ? "See " : "No picture: ", is_drawn ? picture : esdg_error_message(), way_out);
}

static EsdgStatus measure(Assembly *mesh, Survey *survey) {
    EsdgMeshHeader *header = &mesh->header;
    EsdgStatus status = start_header(mesh);
    if (!status)
        status = survey_mesh(header, mesh->recipe->max_degree, fill_slice, mesh, mesh->progress,
                             (const double[2]){0.44, 0.5}, survey);
    if (status)
        return status;
    header->volume = survey->volume;
    memcpy(header->lower, survey->lower, sizeof header->lower);
    memcpy(header->upper, survey->upper, sizeof header->upper);
    return survey->folded.count ? refuse_folded(mesh, survey) : ESDG_OK;
}

static EsdgStatus assemble(Assembly *mesh, Survey *survey) {
    EsdgStatus status = ESDG_OK;
    for (size_t s = 0; s < sizeof stages / sizeof *stages && !status; s++) {
        esdg_progress_update(mesh->progress, stages[s].done_before, "%s", stages[s].doing);
        if (!stages[s].only_mends || !mesh->recipe->is_conforming)
            status = stages[s].run(mesh);
    }
    if (!status)
        status = measure(mesh, survey);
    return status ? status : order_cells(mesh);
}

EsdgStatus assemble_mesh_file(RawMesh *raw, const char *source, const Recipe *recipe, EsdgProgress *progress) {
    Assembly mesh = {.raw = *raw, .recipe = recipe, .progress = progress};
    *raw = (RawMesh){0};
    Survey survey = {0};
    EsdgStatus status = assemble(&mesh, &survey);
    if (status)
        esdg_set_error_message("%s: %s", source, esdg_error_message());
    else
        status = esdg_mesh_file_write(recipe->output, &mesh.header, fill_slice_for_writing, &mesh);
    if (!status && esdg_log_level() == ESDG_LOG_NORMAL) {
        esdg_log("wrote %s", recipe->output);
        report_text(stderr, &mesh.header, &survey, NULL);
    }
    if (!status)
        esdg_print_path(recipe->output);
    LIST_FREE(survey.folded);
    LIST_FREE(mesh.outer);
    LIST_FREE(mesh.outer_centres);
    LIST_FREE(mesh.members);
    LIST_FREE(mesh.motions);
    esdg_pool_release(&mesh.pool);
    raw_mesh_release(&mesh.raw);
    return status;
}
