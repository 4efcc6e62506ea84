#include "analysis/forces.h"

#include "element/polynomial.h"
#include "element/reference.h"

enum { MOST_POINTS = (ESDG_MAX_DEGREE + 3 * ESDG_MAX_ORDER + 1) / 2 };

struct EsdgSurfacePoint {
    double x[3];
    double area[3]; // out of the fluid, with the quadrature weight
};

// One face of one shape.
struct EsdgFaceRule {
    EsdgSampler sampler;
    int n;
    double weights[MOST_POINTS];
};

static struct EsdgFaceRule *rule_of(const EsdgSurface *surface, const EsdgSurfaceFace *face) {
    return &surface->rules[surface->shapes[face->element] * ESDG_MAX_FACES + face->face];
}

static EsdgStatus create_rule(EsdgPool *pool, EsdgShape shape, int face, int order, int degree,
                              struct EsdgFaceRule *rule) {
    // Exact for the moment of a pressure of the solution's degree.
    const int exact = (degree + 3 * order + 1) / 2;
    rule->n = exact > degree + 1 ? exact : degree + 1;
    double points[MOST_POINTS];
    esdg_gauss_rule(rule->n, points, rule->weights);
    return esdg_sampler_create_on_grid(pool, shape, order, degree, esdg_face_grid(shape, face, rule->n, points),
                                       &rule->sampler);
}

static EsdgStatus measure_face(EsdgPool *pool, const EsdgSurface *surface, const EsdgMeshSlice *slice,
                               EsdgSurfaceFace *face) {
    struct EsdgFaceRule *rule = rule_of(surface, face);
    EsdgSampler *sampler = &rule->sampler;
    struct EsdgSurfacePoint *points = ESDG_NEW(pool, struct EsdgSurfacePoint, sampler->point_count);
    EsdgFrame *frames = surface->gas.viscosity > 0 ? ESDG_NEW(pool, EsdgFrame, sampler->point_count) : NULL;
    if (!points)
        return esdg_pool_status(pool);
    esdg_map_load(&sampler->map, esdg_slice_nodes(slice, face->element));
    esdg_sample_positions(sampler);
    esdg_sample_frames(sampler);
    const EsdgFace *side = &esdg_shapes[sampler->map.shape].faces[face->face];
    for (int p = 0; p < sampler->point_count; p++) {
        const EsdgFrame *frame = &sampler->frames[p];
        const double weight =
            rule->weights[p % rule->n] * (side->kind == ESDG_FACE_EDGE ? 1 : rule->weights[p / rule->n]);
        for (int d = 0; d < 3; d++) {
            points[p].x[d] = sampler->x[p][d];
            points[p].area[d] = side->side * weight * frame->determinant * frame->eta_gradient[side->direction][d];
        }
        if (frames)
            frames[p] = *frame;
    }
    face->points = points;
    face->frames = frames;
    return esdg_pool_status(pool);
}

// Gives their number; `faces` may be NULL.
static int64_t list_faces(const EsdgMeshSlice *slice, const bool *chosen, EsdgSurfaceFace *faces) {
    int64_t count = 0;
    for (int64_t element = 0; element < slice->count; element++) {
        for (int face = 0; face < esdg_shapes[slice->shapes[element]].face_count; face++) {
            const int boundary = slice->links[element][face].boundary;
            if (boundary < 0 || !chosen[boundary])
                continue;
            if (faces)
                faces[count] = (EsdgSurfaceFace){.element = element, .face = face, .boundary = boundary};
            count++;
        }
    }
    return count;
}

EsdgStatus esdg_surface_create(EsdgPool *pool, const EsdgMeshHeader *mesh, const EsdgMeshSlice *slice,
                               const bool *chosen, const EsdgGas *gas, int degree, EsdgSurface *surface) {
    *surface = (EsdgSurface){.face_count = list_faces(slice, chosen, NULL), .shapes = slice->shapes, .gas = *gas};
    surface->faces = ESDG_NEW(pool, EsdgSurfaceFace, surface->face_count);
    surface->rules = ESDG_NEW(pool, struct EsdgFaceRule, ESDG_SHAPE_COUNT * ESDG_MAX_FACES);
    EsdgStatus status = esdg_pool_status(pool);
    if (!status)
        list_faces(slice, chosen, surface->faces);
    for (int64_t f = 0; !status && f < surface->face_count; f++) {
        EsdgSurfaceFace *face = &surface->faces[f];
        struct EsdgFaceRule *rule = rule_of(surface, face);
        if (!rule->n)
            status = create_rule(pool, (EsdgShape)slice->shapes[face->element], face->face, mesh->order, degree, rule);
        if (!status)
            status = measure_face(pool, surface, slice, face);
    }
    return status;
}

static void add_force(double scale, const double force[3], const double arm[3], double sum[6]) {
    double moment[3];
    esdg_cross(arm, force, moment);
    for (int d = 0; d < 3; d++) {
        sum[d] += scale * force[d];
        sum[3 + d] += scale * moment[d];
    }
}

void esdg_surface_add_load(const EsdgSurface *surface, const EsdgSurfaceFace *face, const double *coefficients,
                           const EsdgCaseReference *reference, EsdgLoad *load) {
    const EsdgSampler *sampler = &rule_of(surface, face)->sampler;
    esdg_sample_flow(sampler, &surface->gas, coefficients, face->frames);
    for (int p = 0; p < sampler->point_count; p++) {
        const EsdgFlowPoint *flow = &sampler->flow[p];
        const double *area = face->points[p].area;
        double arm[3] = {0}, friction[3];
        for (int d = 0; d < sampler->solution.dimension; d++)
            arm[d] = face->points[p].x[d] - reference->origin[d];
        add_force(flow->primitive[4] - reference->p, area, arm, load->gauge);
        add_force(reference->p, area, arm, load->ambient);
        load->mass_flow += esdg_dot(flow->conserved + 1, area);
        load->area += esdg_norm(area);
        if (face->frames) {
            esdg_flow_point_wall_friction(flow, &surface->gas, area, friction);
            add_force(1, friction, arm, load->viscous);
        }
    }
}

const char *const esdg_load_column_names[ESDG_LOAD_COLUMNS] = {
    "fx",          "fy",          "fz",          "mx",          "my",          "mz",         "fx_pressure",
    "fy_pressure", "fz_pressure", "mx_pressure", "my_pressure", "mz_pressure", "fx_viscous", "fy_viscous",
    "fz_viscous",  "mx_viscous",  "my_viscous",  "mz_viscous",  "mass_flow",   "area",       "cd",
    "cl",          "cfx",         "cfy",         "cfz",         "cmx",         "cmy",        "cmz"};

void esdg_load_columns(const EsdgLoad *load, const EsdgCaseReference *reference, double columns[ESDG_LOAD_COLUMNS]) {
    enum { TOTAL = 0, PRESSURE = 6, VISCOUS = 12, MASS_FLOW = 18, AREA, DRAG, LIFT, COEFFICIENTS };
    const double force_scale = reference->dynamic_pressure > 0 ? reference->dynamic_pressure * reference->area : NAN;
    for (int i = 0; i < 6; i++) {
        columns[PRESSURE + i] = load->gauge[i] + load->ambient[i];
        columns[VISCOUS + i] = load->viscous[i];
        columns[TOTAL + i] = columns[PRESSURE + i] + load->viscous[i];
        columns[COEFFICIENTS + i] =
            (load->gauge[i] + load->viscous[i]) / (force_scale * (i < 3 ? 1 : reference->length));
    }
    columns[MASS_FLOW] = load->mass_flow;
    columns[AREA] = load->area;
    columns[DRAG] = esdg_dot(columns + COEFFICIENTS, reference->drag_direction);
    columns[LIFT] = esdg_dot(columns + COEFFICIENTS, reference->lift_direction);
}
