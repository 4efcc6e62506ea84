// The part of the stable time step that an element's geometry decides.
#pragma once

#include "flow/flow_data.h"
#include "march/runge_kutta.h"

double esdg_seat_volume(EsdgSeat seat);
// Of n n^T over the element's surface: xx, yy, zz, xy, xz, yz.
void esdg_seat_mean_normals(EsdgSeat seat, double means[6]);
// Of the products of its faces' area vectors, the whole sum over that within each direction. 1 for a right angle.
double esdg_seat_skewness(EsdgSeat seat);
// Collective. Between the scheme's least reach and its best.
double esdg_reach_on_mesh(const EsdgFlow *flow, const EsdgRungeKutta *scheme);
// Fills every batch's step_rates, by the cautious rule.
void esdg_step_rule_prepare(EsdgFlow *flow);
// Raises them where that rule is known to be too bold.
void esdg_step_rule_add_margins(EsdgFlow *flow);
// Whether the mesh and the Riemann solver call for that.
bool esdg_step_rule_is_too_bold(const EsdgFlow *flow);
