#include "vtu/writer.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/safe_file.h"
#include "base/text.h"
#include "vtu/spool.h"

enum { POINTS, CONNECTIVITY, OFFSETS, TYPES, FIRST_FIELD };
enum { MARKUP_BYTES = 16384 };

struct EsdgVtu {
    const EsdgVtuField *fields;
    int field_count;
    int64_t point_count, cell_count, place_count;
    EsdgSpool *spool;
};

EsdgStatus esdg_vtu_create(const char *path, const EsdgVtuField *fields, int field_count, EsdgVtu **vtu) {
    *vtu = malloc(sizeof **vtu);
    if (!*vtu)
        return esdg_fail(ESDG_SYSTEM_ERROR, "out of memory");
    **vtu = (EsdgVtu){.fields = fields, .field_count = field_count};
    return esdg_spool_create(path, FIRST_FIELD + field_count, &(*vtu)->spool);
}

void esdg_vtu_destroy(EsdgVtu *vtu) {
    if (vtu)
        esdg_spool_destroy(vtu->spool);
    free(vtu);
}

static void append_values(EsdgSpool *spool, int array, EsdgVtuType type, const double *values, int count) {
    if (type == ESDG_VTU_FLOAT64)
        esdg_spool_append(spool, array, values, (size_t)count * sizeof *values);
    for (int i = 0; type == ESDG_VTU_FLOAT32 && i < count; i++)
        esdg_spool_append(spool, array, &(float){(float)values[i]}, sizeof(float));
    for (int i = 0; type == ESDG_VTU_INT64 && i < count; i++)
        esdg_spool_append(spool, array, &(int64_t){(int64_t)values[i]}, sizeof(int64_t));
}

static void append_indices(EsdgSpool *spool, int array, int64_t base, const int *indices, int count) {
    for (int i = 0; i < count; i++)
        esdg_spool_append(spool, array, &(int64_t){base + indices[i]}, sizeof(int64_t));
}

EsdgStatus esdg_vtu_add(EsdgVtu *vtu, const EsdgVtuCells *cells, const double (*points)[3],
                        const double *const *values) {
    const int place_count = cells->ends[cells->cell_count - 1];
    esdg_spool_append(vtu->spool, POINTS, points, (size_t)cells->point_count * sizeof *points);
    append_indices(vtu->spool, CONNECTIVITY, vtu->point_count, cells->connectivity, place_count);
    append_indices(vtu->spool, OFFSETS, vtu->place_count, cells->ends, cells->cell_count);
    esdg_spool_append(vtu->spool, TYPES, cells->types, (size_t)cells->cell_count);
    for (int f = 0; f < vtu->field_count; f++) {
        const EsdgVtuField *field = &vtu->fields[f];
        const int count = field->components * (field->per_element ? 1 : cells->point_count);
        for (int copy = 0; copy < (field->per_element ? cells->cell_count : 1); copy++)
            append_values(vtu->spool, FIRST_FIELD + f, field->type, values[f], count);
    }
    vtu->point_count += cells->point_count;
    vtu->cell_count += cells->cell_count;
    vtu->place_count += place_count;
    return esdg_spool_status(vtu->spool);
}

int64_t esdg_vtu_size_bound(const EsdgVtu *vtu) {
    return MARKUP_BYTES + esdg_spool_size_bound(vtu->spool);
}

static void begin_file(FILE *out, const char *type) {
    const bool is_little_endian = *(const char *)&(int){1};
    fprintf(out,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\" "
            "compressor=\"vtkZLibDataCompressor\">\n<%s>\n",
            type, is_little_endian ? "LittleEndian" : "BigEndian", type);
}

// Without a spool it only declares the array, for an index.
static void write_array(FILE *out, EsdgSpool *spool, int array, const char *name, const char *type, int components) {
    fprintf(out, "<%sDataArray type=\"%s\" Name=\"", spool ? "" : "P", type);
    esdg_write_xml_text(out, name);
    if (components > 1)
        fprintf(out, "\" NumberOfComponents=\"%d", components);
    fputs(spool ? "\" format=\"binary\">\n" : "\"/>\n", out);
    if (spool) {
        esdg_spool_encode(spool, array, out);
        fputs("\n</DataArray>\n", out);
    }
}

static void write_fields_and_points(FILE *out, const EsdgVtu *vtu, EsdgSpool *spool) {
    static const char *const type_names[] = {"Float64", "Float32", "Int64"};
    static const char *const groups[] = {"PointData", "CellData"};
    const char *prefix = spool ? "" : "P";
    for (int group = 0; group < 2; group++) {
        fprintf(out, "<%s%s>\n", prefix, groups[group]);
        for (int f = 0; f < vtu->field_count; f++) {
            const EsdgVtuField *field = &vtu->fields[f];
            if (field->per_element == (group == 1))
                write_array(out, spool, FIRST_FIELD + f, field->name, type_names[field->type], field->components);
        }
        fprintf(out, "</%s%s>\n", prefix, groups[group]);
    }
    fprintf(out, "<%sPoints>\n", prefix);
    write_array(out, spool, POINTS, "Points", "Float64", 3);
    fprintf(out, "</%sPoints>\n", prefix);
}

static void write_notes(FILE *out, const EsdgVtuNote *notes, int count) {
    if (!count)
        return;
    fputs("<FieldData>\n", out);
    for (int i = 0; i < count; i++) {
        fputs("<DataArray type=\"Float64\" Name=\"", out);
        esdg_write_xml_text(out, notes[i].name);
        fprintf(out, "\" NumberOfTuples=\"1\" format=\"ascii\">%.17g</DataArray>\n", notes[i].value);
    }
    fputs("</FieldData>\n", out);
}

EsdgStatus esdg_vtu_write(EsdgVtu *vtu, const char *path, const EsdgVtuNote *notes, int note_count) {
    EsdgSafeFile file;
    EsdgStatus status = esdg_safe_file_open(path, &file);
    if (!status) {
        FILE *out = file.stream;
        begin_file(out, "UnstructuredGrid");
        write_notes(out, notes, note_count);
        fprintf(out, "<Piece NumberOfPoints=\"%" PRId64 "\" NumberOfCells=\"%" PRId64 "\">\n", vtu->point_count,
                vtu->cell_count);
        write_fields_and_points(out, vtu, vtu->spool);
        fputs("<Cells>\n", out);
        write_array(out, vtu->spool, CONNECTIVITY, "connectivity", "Int64", 1);
        write_array(out, vtu->spool, OFFSETS, "offsets", "Int64", 1);
        write_array(out, vtu->spool, TYPES, "types", "UInt8", 1);
        fputs("</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", out);
        status = esdg_spool_status(vtu->spool);
    }
    esdg_spool_clear(vtu->spool);
    vtu->point_count = vtu->cell_count = vtu->place_count = 0;
    return esdg_safe_file_finish(&file, status);
}

EsdgStatus esdg_vtu_write_index(const EsdgVtu *vtu, const char *path, const char *const *pieces, int piece_count) {
    EsdgSafeFile file;
    const EsdgStatus status = esdg_safe_file_open(path, &file);
    if (!status) {
        begin_file(file.stream, "PUnstructuredGrid");
        write_fields_and_points(file.stream, vtu, NULL);
        for (int i = 0; i < piece_count; i++) {
            fputs("<Piece Source=\"", file.stream);
            esdg_write_xml_text(file.stream, pieces[i]);
            fputs("\"/>\n", file.stream);
        }
        fputs("</PUnstructuredGrid>\n</VTKFile>\n", file.stream);
    }
    return esdg_safe_file_finish(&file, status);
}
