// Polynomials and quadrature on [-1, 1].
#pragma once

// Legendre-Gauss points in ascending order, exactly symmetric, and their weights.
void esdg_gauss_rule(int n, double *points, double *weights);
// The Jacobi polynomial (alpha, beta) with its classical scaling.
double esdg_jacobi(int degree, int alpha, int beta, double x);
double esdg_jacobi_slope(int degree, int alpha, int beta, double x);
// The n Lagrange polynomials through `points`, and their slopes, at x.
void esdg_lagrange(int n, const double *points, double x, double *values, double *slopes);
