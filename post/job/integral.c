#include "job/integral.h"

#include "geometry/mass.h"
#include "job/team.h"

typedef struct {
    EsdgReference reference;
    EsdgMass mass;
    EsdgMapSamples samples;
    EsdgSampler sampler;
} Quadrature;

// Long sums, so that the change of an integral over a run is not lost in their rounding.
typedef struct {
    long double volume, integrals[POST_MOST_INTEGRANDS];
    double maxima[POST_MOST_INTEGRANDS];
} Sums;

static EsdgStatus create_quadrature(PostInput *input, EsdgShape shape, Quadrature *quadrature) {
    EsdgPool *pool = &input->pool;
    const int degree = input->snapshot->degree;
    EsdgStatus status = esdg_reference_create(pool, shape, degree, &quadrature->reference);
    if (status)
        return status;
    const EsdgGrid nodes = esdg_reference_grid(&quadrature->reference);
    status = esdg_sampler_create_on_grid(pool, shape, input->mesh->order, degree, nodes, &quadrature->sampler);
    if (!status)
        status = esdg_map_samples_create(pool, &quadrature->sampler.map, nodes, &quadrature->samples);
    return status ? status : esdg_mass_create(pool, &quadrature->reference, &quadrature->mass);
}

static EsdgStatus add_element(const PostInput *input, int64_t element, Quadrature *quadrature,
                              const PostIntegrands *integrands, Sums *sums) {
    EsdgSampler *sampler = &quadrature->sampler;
    esdg_map_load(&sampler->map, esdg_slice_nodes(&input->slice, element));
    esdg_map_sample_metrics(&sampler->map, &quadrature->samples);
    if (!esdg_mass_load(&quadrature->mass, sampler->map.is_affine, quadrature->samples.jacobian)) {
        char name[ESDG_ELEMENT_NAME_SIZE];
        esdg_element_name(input->mesh, input->slice.source_ids[element], input->slice.source_zones[element], name);
        return esdg_fail(ESDG_BAD_INPUT, "%s: %s of its mesh, at (%g, %g, %g), is folded", input->path, name,
                         sampler->map.centre[0], sampler->map.centre[1], sampler->map.centre[2]);
    }
    esdg_sample_positions(sampler);
    if (integrands->needs_gradients)
        esdg_sample_frames(sampler);
    esdg_sample_flow(sampler, &input->config.problem.gas, post_state_of(input, element),
                     integrands->needs_gradients ? sampler->frames : NULL);
    for (int node = 0; node < sampler->point_count; node++) {
        const double weight = quadrature->reference.weight[node] * quadrature->mass.jacobian[node];
        double values[POST_MOST_INTEGRANDS];
        integrands->evaluate(input, sampler->x[node], &sampler->flow[node], values);
        sums->volume += weight;
        for (int i = 0; i < integrands->count; i++) {
            sums->integrals[i] += weight * values[i];
            sums->maxima[i] = fmax(sums->maxima[i], values[i]);
        }
    }
    return ESDG_OK;
}

static EsdgStatus add_own_elements(PostInput *input, const PostIntegrands *integrands, Sums *sums) {
    Quadrature *quadratures = ESDG_NEW(&input->pool, Quadrature, ESDG_SHAPE_COUNT);
    EsdgStatus status = esdg_pool_status(&input->pool);
    while (post_next_slice(input, &status)) {
        status = post_read_state(input);
        for (int64_t element = 0; !status && element < input->slice.count; element++) {
            const EsdgShape shape = (EsdgShape)input->slice.shapes[element];
            if (!quadratures[shape].reference.n)
                status = create_quadrature(input, shape, &quadratures[shape]);
            if (!status)
                status = add_element(input, element, &quadratures[shape], integrands, sums);
        }
    }
    return status;
}

EsdgStatus post_integrate(PostJob *job, const char *path, const PostIntegrands *integrands, PostIntegrals *result) {
    Sums sums = {0};
    for (int i = 0; i < integrands->count; i++)
        sums.maxima[i] = -HUGE_VAL;
    PostInput input;
    EsdgStatus status = post_open_snapshot(job, path, &input);
    *result = (PostIntegrals){.time = status ? 0 : input.snapshot->time};
    if (!status)
        status = add_own_elements(&input, integrands, &sums);
    post_close(&input);
    status = post_agree(status);
    if (status)
        return status;
    result->volume = (double)sums.volume;
    for (int i = 0; i < integrands->count; i++) {
        result->integrals[i] = (double)sums.integrals[i];
        result->maxima[i] = sums.maxima[i];
    }
    post_sum(&result->volume, 1);
    post_sum(result->integrals, integrands->count);
    post_maximum(result->maxima, integrands->count);
    for (int i = 0; i < integrands->count; i++)
        if (isnan(result->integrals[i])) // fmax passes over a NaN
            result->maxima[i] = NAN;
    return ESDG_OK;
}
