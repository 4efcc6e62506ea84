#include "base/angles.h"

#include <math.h>
#include <stdint.h>

#include "base/wide.h"

typedef double Four __attribute__((vector_size(32)));
typedef uint64_t Bits __attribute__((vector_size(32)));

// Up to here a multiple of the leading part of pi / 2 is exact.
static const double largest_angle = 1e5;

// Taylor's coefficients beyond the first, in the square of the angle.
enum { SINE, COSINE };
static const double series[2][8] = {{-1 / 6.0, 1 / 120.0, -1 / 5040.0, 1 / 362880.0, -1 / 39916800.0, 1 / 6227020800.0,
                                     -1 / 1307674368000.0, 1 / 355687428096000.0},
                                    {-1 / 2.0, 1 / 24.0, -1 / 720.0, 1 / 40320.0, -1 / 3628800.0, 1 / 479001600.0,
                                     -1 / 87178291200.0, 1 / 20922789888000.0}};

// angle = k pi / 2 + r; adding 1.5 * 2^52 leaves k in the last bits.
ESDG_WIDE static void find_by_quadrants(const double angles[3], double sines[3], double cosines[3]) {
    const double most_of_right_angle = 0x1.921fb544p0, rest_of_right_angle = 6.077100506506192e-11, shift = 0x1.8p52;
    const Four x = {angles[0], angles[1], angles[2], 0}, shifted = x * M_2_PI + shift, k = shifted - shift;
    const Four r = (x - k * most_of_right_angle) - k * rest_of_right_angle, z = r * r, z2 = z * z, z4 = z2 * z2;
    Four tails[2];
    for (int kind = SINE; kind <= COSINE; kind++) {
        const double *c = series[kind];
        tails[kind] =
            z * (((c[0] + z * c[1]) + z2 * (c[2] + z * c[3])) + z4 * ((c[4] + z * c[5]) + z2 * (c[6] + z * c[7])));
    }
    const Bits quadrant = (Bits)shifted, sine = (Bits)(r + r * tails[SINE]), cosine = (Bits)(1 + tails[COSINE]);
    const Bits swap = (sine ^ cosine) & -(quadrant & 1);
    const Four of_sines = (Four)(sine ^ swap ^ (quadrant & 2) << 62);
    const Four of_cosines = (Four)(cosine ^ swap ^ ((quadrant + 1) & 2) << 62);
    for (int i = 0; i < 3; i++) {
        sines[i] = of_sines[i];
        cosines[i] = of_cosines[i];
    }
}

void esdg_sines_and_cosines(const double angles[3], double sines[3], double cosines[3]) {
    if (fabs(angles[0]) + fabs(angles[1]) + fabs(angles[2]) < largest_angle) {
        find_by_quadrants(angles, sines, cosines);
        return;
    }
    for (int i = 0; i < 3; i++) {
        sines[i] = sin(angles[i]);
        cosines[i] = cos(angles[i]);
    }
}
