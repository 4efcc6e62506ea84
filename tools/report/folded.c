#include "base/safe_file.h"
#include "mesh/quality.h"
#include "report/report.h"
#include "vtu/writer.h"

typedef struct {
    EsdgPool pool;
    EsdgVtu *vtu;
    EsdgVtuCells cells[ESDG_SHAPE_COUNT];
    EsdgQualityGauge *gauges[ESDG_SHAPE_COUNT];
} Drawing;

static EsdgStatus draw_element(Drawing *drawing, int order, const EsdgMeshSlice *slice) {
    const EsdgShape shape = (EsdgShape)slice->shapes[0];
    EsdgStatus status = ESDG_OK;
    if (!drawing->gauges[shape])
        status = esdg_vtu_cells_create(&drawing->pool, shape, order, order == 1, &drawing->cells[shape]);
    if (!status && !drawing->gauges[shape])
        status = esdg_quality_gauge_create(&drawing->pool, shape, order, ESDG_MAX_DEGREE, &drawing->gauges[shape]);
    if (status)
        return status;
    const double number = (double)slice->source_ids[0];
    const EsdgQuality quality = esdg_quality_measure(drawing->gauges[shape], esdg_slice_nodes(slice, 0));
    const double *const values[] = {&number, &quality.scaled_jacobian};
    return esdg_vtu_add(drawing->vtu, &drawing->cells[shape], esdg_slice_nodes(slice, 0), values);
}

EsdgStatus write_folded_elements(const char *path, const EsdgMeshHeader *header, const Survey *survey,
                                 EsdgSliceSource *source, void *context) {
    static const EsdgVtuField fields[] = {{"source_id", 1, ESDG_VTU_INT64, true},
                                          {"scaled_jacobian", 1, ESDG_VTU_FLOAT64, true}};
    Drawing drawing = {0};
    EsdgStatus status = esdg_make_parent_folders(path);
    if (!status)
        status = esdg_vtu_create(path, fields, 2, &drawing.vtu);
    for (int64_t f = 0; f < survey->folded.count && !status; f++) {
        EsdgMeshSlice slice = {0};
        status = source(context, survey->folded.at[f], 1, &slice);
        if (!status)
            status = draw_element(&drawing, header->order, &slice);
        esdg_pool_release(&slice.pool);
    }
    if (!status)
        status = esdg_vtu_write(drawing.vtu, path, NULL, 0);
    esdg_vtu_destroy(drawing.vtu);
    esdg_pool_release(&drawing.pool);
    return status;
}
