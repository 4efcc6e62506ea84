// Logarithm and exponential of a vector. They come from SLEEF, except with AVX-512: there a table of 16 entries fits
// in two registers, and as the scheme needs the logarithm only to absolute round-off, it takes a third of the time.
#pragma once

#include <sleef.h>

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

#elif LANES == 4
#define vec_log Sleef_logd4_u35avx2
#define vec_exp Sleef_expd4_u10avx2
#elif defined(__SSE2__)
#define vec_log Sleef_logd2_u35sse2
#define vec_exp Sleef_expd2_u10sse2
#else
INLINE vec vec_log(vec a) {
    return (vec){log(a[0]), log(a[1])};
}

INLINE vec vec_exp(vec a) {
    return (vec){exp(a[0]), exp(a[1])};
}
#endif
