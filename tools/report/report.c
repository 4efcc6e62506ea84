#include "report/report.h"

#include <inttypes.h>

#include "base/text.h"
#include "base/vector3.h"
#include "raw/motion.h"

Place specimen_place(const EsdgMeshHeader *header, const Specimen *specimen) {
    char name[ESDG_ELEMENT_NAME_SIZE];
    return element_place(esdg_element_name(header, specimen->source_id, specimen->zone, name), specimen->shape,
                         specimen->centre);
}

static void print_vector(FILE *out, const char *before, const double *x, int dimension) {
    fputs(before, out);
    for (int d = 0; d < dimension; d++)
        fprintf(out, "%s%.7g", d ? ", " : "(", x[d] + 0.0);
    fputc(')', out);
}

static void print_motion(FILE *out, const EsdgTransform *motion, int dimension) {
    const Screw screw = screw_of_motion(motion);
    if (screw.angle == 0) {
        print_vector(out, "  periodic      by a shift of ", screw.shift, dimension);
    } else {
        fprintf(out, "  periodic      by a turn of %.7g degrees", screw.angle * 180 / M_PI);
        if (dimension == 3)
            print_vector(out, " about the axis ", screw.axis, 3);
        print_vector(out, dimension == 3 ? " through " : " about ", screw.centre, dimension);
        if (esdg_norm(screw.shift) > 1e-12 * esdg_norm(motion->translation))
            print_vector(out, " and a shift of ", screw.shift, 3);
    }
    fputc('\n', out);
}

static void print_quality(FILE *out, const EsdgMeshHeader *header, const Survey *survey) {
    enum { BAR_WIDTH = 40 };
    fprintf(out, "  scaled Jacobians (least J / greatest J in an element), from %.3g:\n",
            survey->worst[0].scaled_jacobian);
    for (int bin = 0; bin < HISTOGRAM_BINS; bin++) {
        if (!survey->histogram[bin])
            continue;
        fprintf(out, "    %.1f to %.1f %10" PRId64 " ", (double)bin / HISTOGRAM_BINS, (bin + 1.0) / HISTOGRAM_BINS,
                survey->histogram[bin]);
        for (int64_t mark = 0; mark * header->element_count < BAR_WIDTH * survey->histogram[bin]; mark++)
            fputc('#', out);
        fputc('\n', out);
    }
    for (int w = 0; w < survey->worst_count && survey->worst[w].scaled_jacobian < 0.9995; w++)
        fprintf(out, "  %-13s %.3g in %s\n", w ? "" : "worst", survey->worst[w].scaled_jacobian,
                specimen_place(header, &survey->worst[w]).text);
}

void report_text(FILE *out, const EsdgMeshHeader *header, const Survey *survey, const Division *division) {
    fprintf(out, "  elements      %" PRId64 " in %dD, of order %d", header->element_count, header->dimension,
            header->order);
    for (int shape = 0, listed = 0; shape < ESDG_SHAPE_COUNT; shape++)
        if (header->shape_counts[shape])
            fprintf(out, "%s %" PRId64 " %s", listed++ ? "," : ":", header->shape_counts[shape],
                    esdg_shapes[shape].name);
    fprintf(out, "\n  faces         %" PRId64 " interior, of which %" PRId64 " periodic and %" PRId64 " turned\n",
            survey->interior_faces, survey->periodic_faces / 2, survey->turned_faces);
    for (int b = 0; b < header->boundary_count; b++)
        fprintf(out, "  %-13s %s: %" PRId64 " faces\n", b ? "" : "boundaries", header->boundary_names[b],
                header->boundary_face_counts[b]);
    for (int t = 0; t < header->transform_count; t += 2)
        print_motion(out, &header->transforms[t], header->dimension);
    print_vector(out, "  bounding box  ", header->lower, header->dimension);
    print_vector(out, " to ", header->upper, header->dimension);
    fprintf(out, "\n  %-13s %.10g\n", header->dimension == 3 ? "volume" : "area", header->volume);
    print_quality(out, header, survey);
    if (!division)
        return;
    fprintf(out,
            "  on %d ranks: imbalance %.4f, %" PRId64 " cut faces; a rank has at most %" PRId64
            " cut faces and %" PRId64 " neighbours\n",
            division->ranks, division->imbalance, division->cut_faces, division->most_cut_faces,
            division->most_neighbours);
    if (division->empty_ranks)
        fprintf(out, "  %d of those ranks would have no element\n", division->empty_ranks);
}

static void json_number(FILE *out, const char *key, double value) {
    fprintf(out, ", \"%s\": ", key);
    esdg_write_json_number(out, value);
}

static void json_count(FILE *out, const char *key, int64_t value) {
    fprintf(out, ", \"%s\": %" PRId64, key, value);
}

static void json_vector(FILE *out, const char *key, const double *x, int dimension) {
    fprintf(out, ", \"%s\": [", key);
    for (int d = 0; d < dimension; d++) {
        fputs(d ? ", " : "", out);
        esdg_write_json_number(out, x[d] + 0.0);
    }
    fputc(']', out);
}

static void json_motions(FILE *out, const EsdgMeshHeader *header) {
    fputs(", \"periodic_motions\": [", out);
    for (int t = 0; t < header->transform_count; t += 2) {
        const Screw screw = screw_of_motion(&header->transforms[t]);
        fprintf(out, "%s{\"kind\": \"%s\"", t ? ", " : "", screw.angle == 0 ? "translation" : "rotation");
        json_vector(out, "shift", screw.shift, 3);
        if (screw.angle != 0) {
            json_number(out, "degrees", screw.angle * 180 / M_PI);
            json_vector(out, "axis", screw.axis, 3);
            json_vector(out, "centre", screw.centre, 3);
        }
        fputc('}', out);
    }
    fputc(']', out);
}

static void json_quality(FILE *out, const EsdgMeshHeader *header, const Survey *survey) {
    json_number(out, "min_scaled_jacobian", survey->worst[0].scaled_jacobian);
    fputs(", \"scaled_jacobian_histogram\": [", out);
    for (int bin = 0; bin < HISTOGRAM_BINS; bin++)
        fprintf(out, "%s%" PRId64, bin ? ", " : "", survey->histogram[bin]);
    fputs("], \"worst_elements\": [", out);
    for (int w = 0; w < survey->worst_count; w++) {
        const Specimen *specimen = &survey->worst[w];
        fprintf(out, "%s{\"element\": %" PRId64, w ? ", " : "", specimen->source_id);
        if (header->zone_count) {
            fputs(", \"zone\": ", out);
            esdg_write_json_string(out, header->zone_names[specimen->zone]);
        }
        fprintf(out, ", \"shape\": \"%s\"", esdg_shapes[specimen->shape].name);
        json_number(out, "scaled_jacobian", specimen->scaled_jacobian);
        json_vector(out, "position", specimen->centre, header->dimension);
        fputc('}', out);
    }
    fputc(']', out);
}

void report_json(FILE *out, const EsdgMeshHeader *header, const Survey *survey, const Division *division) {
    fprintf(out, "{\"dimension\": %d, \"order\": %d, \"elements\": {", header->dimension, header->order);
    for (int shape = 0; shape < ESDG_SHAPE_COUNT; shape++)
        fprintf(out, "%s\"%s\": %" PRId64, shape ? ", " : "", esdg_shapes[shape].name, header->shape_counts[shape]);
    fputc('}', out);
    json_number(out, "volume", header->volume);
    json_vector(out, "lower", header->lower, header->dimension);
    json_vector(out, "upper", header->upper, header->dimension);
    fputs(", \"boundaries\": {", out);
    for (int b = 0; b < header->boundary_count; b++) {
        fputs(b ? ", " : "", out);
        esdg_write_json_string(out, header->boundary_names[b]);
        fprintf(out, ": %" PRId64, header->boundary_face_counts[b]);
    }
    fputc('}', out);
    json_count(out, "periodic_faces", survey->periodic_faces);
    json_count(out, "turned_faces", survey->turned_faces);
    json_count(out, "interior_faces", survey->interior_faces);
    json_motions(out, header);
    json_quality(out, header, survey);
    fprintf(out, ", \"fingerprint\": \"%016" PRIx64 "\"", header->fingerprint);
    if (division) {
        json_count(out, "ranks", division->ranks);
        json_number(out, "imbalance", division->imbalance);
        json_count(out, "cut_faces", division->cut_faces);
        json_count(out, "max_rank_cut_faces", division->most_cut_faces);
        json_count(out, "max_rank_neighbours", division->most_neighbours);
        json_count(out, "empty_ranks", division->empty_ranks);
    }
    fputs("}\n", out);
}
