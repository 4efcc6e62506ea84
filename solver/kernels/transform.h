// Between an element's coefficients, its nodes and its faces. Arrays are [mode][component], [node][component] and
// [face][face node][component].
#pragma once

#include "kernels/batch.h"
#include "kernels/simd.h"

// V and its transpose, for modal shapes. The transpose overwrites the nodes.
void esdg_evaluate(const EsdgOperators *operators, int components, const vec *modal, vec *nodal) PER_ISA(esdg_evaluate);
void esdg_integrate(const EsdgOperators *operators, int components, vec *nodal, vec *modal) PER_ISA(esdg_integrate);
// E V and its transpose, for modal shapes, without passing through the nodes. The transpose overwrites the faces.
void esdg_trace(const EsdgOperators *operators, int components, const vec *modal, vec *faces) PER_ISA(esdg_trace);
void esdg_lift(const EsdgOperators *operators, int components, vec *faces, vec *modal) PER_ISA(esdg_lift);
// In place, between each face's nodes and its own functions [i][j]: the products of Legendre's, or a triangle's.
void esdg_evaluate_faces(const EsdgOperators *operators, int components, vec *faces) PER_ISA(esdg_evaluate_faces);
void esdg_integrate_faces(const EsdgOperators *operators, int components, vec *faces) PER_ISA(esdg_integrate_faces);
