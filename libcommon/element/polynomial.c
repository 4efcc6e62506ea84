#include "element/polynomial.h"

#include <math.h>

// Extended precision leaves the tables correctly rounded, which shows in the free-stream error.
static long double jacobi(int degree, int alpha, int beta, long double x) {
    long double previous = 1, value = degree > 0 ? ((alpha + beta + 2) * x + alpha - beta) / 2 : 1;
    for (int k = 2; k <= degree; k++) {
        const long double s = 2 * k + alpha + beta;
        const long double next = ((s - 1) * (s * (s - 2) * x + alpha * alpha - beta * beta) * value -
                                  2 * s * (k + alpha - 1) * (k + beta - 1) * previous) /
                                 (2 * (s - 2) * k * (k + alpha + beta));
        previous = value;
        value = next;
    }
    return value;
}

static long double jacobi_slope(int degree, int alpha, int beta, long double x) {
    return degree > 0 ? jacobi(degree - 1, alpha + 1, beta + 1, x) * (degree + alpha + beta + 1) / 2 : 0;
}

double esdg_jacobi(int degree, int alpha, int beta, double x) {
    return (double)jacobi(degree, alpha, beta, x);
}

double esdg_jacobi_slope(int degree, int alpha, int beta, double x) {
    return (double)jacobi_slope(degree, alpha, beta, x);
}

void esdg_gauss_rule(int n, double *points, double *weights) {
    for (int i = 0; i < (n + 1) / 2; i++) {
        long double x = 2 * i + 1 == n ? 0 : cos(M_PI * (i + 0.75) / (n + 0.5));
        for (int iteration = 0; iteration < 5; iteration++)
            x -= jacobi(n, 0, 0, x) / jacobi_slope(n, 0, 0, x);
        const long double slope = jacobi_slope(n, 0, 0, x);
        points[i] = (double)-x;
        points[n - 1 - i] = (double)x;
        weights[i] = weights[n - 1 - i] = (double)(2 / ((1 - x * x) * slope * slope));
    }
}

void esdg_lagrange(int n, const double *points, double x, double *values, double *slopes) {
    for (int i = 0; i < n; i++) {
        long double value = 1, slope = 0, scale = 1;
        for (int j = 0; j < n; j++) {
            if (j == i)
                continue;
            slope = slope * ((long double)x - points[j]) + value;
            value *= (long double)x - points[j];
            scale *= (long double)points[i] - points[j];
        }
        values[i] = (double)(value / scale);
        slopes[i] = (double)(slope / scale);
    }
}
