// Logarithm and exponential of a vector. The scheme needs them only to round-off in the logarithm, and only for normal
// numbers, so they take a third of a library's time. The logarithm of anything but a positive number is not finite.
#pragma once

#include "kernels/simd.h"

#if LANES == 8
INLINE vec look_up(const vec table[2], __m512i index) {
    return _mm512_permutex2var_pd(table[0], index, table[1]);
}

// x = 2^e m, and the first four bits of m choose an r with m r within 1/33 of 1.
INLINE vec vec_log(vec x) {
    static const vec reciprocals[2] = {{0.9696969696969697, 0.9142857142857143, 0.8648648648648649, 0.8205128205128205,
                                        0.7804878048780488, 0.7441860465116279, 0.7111111111111111, 0.6808510638297872},
                                       {0.6530612244897959, 0.6274509803921569, 0.6037735849056604, 0.5818181818181818,
                                        0.5614035087719298, 0.5423728813559322, 0.5245901639344263,
                                        0.5079365079365079}}; // 1 / (1 + (i + 1/2) / 16)
    static const vec logarithms[2] = {{0.03077165866675366, 0.08961215868968717, 0.14518200984449783,
                                       0.19782574332991992, 0.2478361639045812, 0.2954642128938359, 0.3409265869705932,
                                       0.38441169891033206},
                                      {0.42608439531090014, 0.46608972992459924, 0.5045560107523953, 0.5415972824327444,
                                       0.5773153650348236, 0.6118015411059929, 0.6451379613735847, 0.6773988235918061}};
    const vec m = _mm512_getmant_pd(x, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_nan);
    const __m512i index = _mm512_srli_epi64((__m512i)m, 48);
    const vec z = _mm512_fmsub_pd(m, look_up(reciprocals, index), splat(1)), z2 = z * z;
    const vec odd = 1.0 / 3 + z2 * (1.0 / 5 + z2 * (1.0 / 7 + z2 * (1.0 / 9)));
    const vec even = 1.0 / 2 + z2 * (1.0 / 4 + z2 * (1.0 / 6 + z2 * (1.0 / 8 + z2 * (1.0 / 10))));
    return (M_LN2 * _mm512_getexp_pd(x) + look_up(logarithms, index)) + (z + z2 * (z * odd - even));
}

// x = k ln(2) / 16 + r; adding 1.5 * 2^48 leaves k in the last bits.
INLINE vec vec_exp(vec x) {
    static const vec powers[2] = {{1.0, 1.0442737824274138, 1.0905077326652577, 1.1387886347566916, 1.189207115002721,
                                   1.241857812073484, 1.2968395546510096, 1.3542555469368927},
                                  {1.4142135623730951, 1.4768261459394993, 1.5422108254079407, 1.6104903319492543,
                                   1.681792830507429, 1.7562521603732995, 1.8340080864093424,
                                   1.9152065613971474}}; // 2^(i / 16)
    const double rest_of_ln2 = 2.3190468138462996e-17;
    const vec shifted = _mm512_fmadd_pd(x, splat(M_LOG2E), splat(0x1.8p48)), exponent = shifted - 0x1.8p48;
    const vec r = _mm512_fnmadd_pd(exponent, splat(M_LN2), x) - exponent * rest_of_ln2, r2 = r * r;
    const vec odd = 1 + r2 * (1.0 / 6 + r2 * (1.0 / 120 + r2 * (1.0 / 5040))),
              even = 1.0 / 2 + r2 * (1.0 / 24 + r2 * (1.0 / 720));
    const vec power = look_up(powers, (__m512i)shifted);
    return _mm512_scalef_pd(power + (power * r) * (odd + r * even), exponent);
}

#else
typedef uint64_t bits __attribute__((vector_size(8 * LANES)));

// x = 2^e m with m between sqrt(1/2) and sqrt(2), and log m = 2 atanh s. Both polynomials interpolate at Chebyshev
// points.
INLINE vec vec_log(vec x) {
    const bits one = (bits)splat(1), root_half = (bits)splat(M_SQRT1_2), shifted = (bits)x + (one - root_half);
    const vec e = (vec)(shifted >> 52 | (bits)splat(0x1p52)) - (0x1p52 + 1023);
    const vec m = (vec)((shifted & ((UINT64_C(1) << 52) - 1)) + root_half);
    const vec s = (m - 1) / (m + 1), z = s * s, z2 = z * z;
    const vec even =
        0.666666666666667 + z2 * (0.28571428626001427 + z2 * (0.18182889433757515 + z2 * 0.14616576421644387));
    const vec odd = 0.3999999999989945 + z2 * (0.22222211130560726 + z2 * 0.15331711346672997);
    return (vec)((mask)(M_LN2 * e + s * ((2 + z * even) + z2 * odd)) | ~less(splat(0), x));
}

// x = k ln(2) + r; adding 1.5 * 2^52 leaves k in the last bits. It stays between 1e-307 and 1e307.
INLINE vec vec_exp(vec x) {
    const double most_of_ln2 = 0x1.62e42fep-1, rest_of_ln2 = 1.8206359985041462e-09, shift = 0x1.8p52 + 1023;
    x = vec_min(splat(707), vec_max(splat(-707), x));
    const vec shifted = x * M_LOG2E + shift, k = shifted - shift, power = (vec)((bits)shifted << 52);
    const vec r = (x - k * most_of_ln2) - k * rest_of_ln2, r2 = r * r;
    const vec even = 0.5000000000000001 +
                     r2 * (0.041666666666624136 +
                           r2 * (0.001388888891720967 + r2 * (2.4801521302241082e-05 + r2 * 2.7620085455018414e-07)));
    const vec odd = 0.16666666666666669 +
                    r2 * (0.008333333333330063 +
                          r2 * (0.00019841269863050506 + r2 * (2.7557268464831627e-06 + r2 * 2.510038319586702e-08)));
    return power + power * (r + r2 * (even + r * odd));
}
#endif

// Near a point where they are known, neither needs to reduce its argument. That saves nothing where tables do it.
enum { IS_QUICKER_NEARBY = LANES < 8 };
#define NEARBY 0.1 // relative for the logarithm

INLINE vec vec_log_nearby(vec x, vec known_x, vec known_log) {
    const vec s = (x - known_x) / (x + known_x), z = s * s;
    return known_log + s * (2 + z * (0.6666666666654879 +
                                     z * (0.40000000344132713 + z * (0.28571095596804236 + z * 0.22353551427109866))));
}

INLINE vec vec_exp_nearby(vec x, vec known_x, vec known_exp) {
    const vec r = x - known_x, r2 = r * r;
    const vec even =
        0.4999999999999998 + r2 * (0.04166666666688972 + r2 * (0.0013888888249373292 + r2 * 2.480873798876067e-05));
    const vec odd = 0.16666666666735713 + r2 * (0.008333332973267 + r2 * 0.0001984692003917147);
    return known_exp + known_exp * (r + r2 * (even + r * odd));
}

typedef struct {
    vec least, most;
} Extent;

INLINE Extent widen(Extent extent, vec x) {
    return (Extent){vec_min(extent.least, x), vec_max(extent.most, x)};
}

// In every lane.
INLINE bool stays_near(Extent extent, vec centre, vec reach) {
    return mask_bits(less(vec_max(extent.most - centre, centre - extent.least), reach)) == ALL_LANES;
}
