/* The widest vector of doubles that the build's processor has. */
#pragma once

#ifdef __SSE2__
#include <immintrin.h>
#endif

#if defined(__AVX512F__)
#define SIMD_LANES 8
#elif defined(__AVX__)
#define SIMD_LANES 4
#else
#define SIMD_LANES 2
#endif

/* It may stand at the address of any double. */
typedef double Simd
    __attribute__((vector_size(SIMD_LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

/* For a kernel whose sizes become constants at each call, so that its loops unroll into registers. */
#ifdef __SANITIZE_ADDRESS__ /* where that gains nothing, and is slow to compile */
#define KERNEL static inline
#else
#define KERNEL static inline __attribute__((always_inline))
#endif

KERNEL Simd simd_load(const double *from) {
  return *(const Simd *)from;
}

KERNEL void simd_store(double *to, Simd value) {
  *(Simd *)to = value;
}

/* A load that the compiler may not repeat for each use of the value. */
KERNEL Simd simd_hold(const double *from) {
  Simd value = simd_load(from);
#ifdef __AVX__
  __asm__("" : "+v"(value));
#endif
  return value;
}

/* to[i] += factor * the sum of the lanes of vector i, for the first `count` of four vectors. */
KERNEL void simd_add_sums(const Simd vectors[4], int count, double factor, double *to) {
#ifdef __AVX__
  __m256d folded[4];
  for (int i = 0; i < 4; i++)
#ifdef __AVX512F__
    folded[i] = _mm512_castpd512_pd256(vectors[i]) + _mm512_extractf64x4_pd(vectors[i], 1);
#else
    folded[i] = vectors[i];
#endif
  __m256d low = _mm256_hadd_pd(folded[0], folded[1]), high = _mm256_hadd_pd(folded[2], folded[3]);
  __m256d sums = factor * (_mm256_permute2f128_pd(low, high, 0x21) + _mm256_blend_pd(low, high, 0xc));
  if (count == 4)
    _mm256_storeu_pd(to, _mm256_loadu_pd(to) + sums);
  else
    for (int i = 0; i < count; i++) to[i] += sums[i];
#else
  for (int i = 0; i < count; i++) to[i] += factor * (vectors[i][0] + vectors[i][1]);
#endif
}

/* ---- Some of a vector's lanes
 *
 * Without AVX-512 the other lanes are read too, and written back as they were. So they must be valid memory.
 */
#ifdef __AVX512F__
typedef __mmask8 SimdMask;

KERNEL SimdMask simd_less(Simd a, Simd b) {
  return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

KERNEL SimdMask simd_equal(Simd a, Simd b) {
  return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ);
}

/* The lanes with 0 <= first + lane < count. */
KERNEL SimdMask simd_within(long first, long count) {
  const __m512i index = _mm512_add_epi64(_mm512_set_epi64(7, 6, 5, 4, 3, 2, 1, 0), _mm512_set1_epi64(first));
  return _mm512_cmplt_epu64_mask(index, _mm512_set1_epi64(count));
}

/* One bit for each lane. */
KERNEL unsigned simd_bits(SimdMask lanes) {
  return lanes;
}

KERNEL Simd simd_choose(SimdMask lanes, Simd in_them, Simd elsewhere) {
  return _mm512_mask_blend_pd(lanes, elsewhere, in_them);
}

KERNEL Simd simd_load_some(SimdMask lanes, const double *from, Simd elsewhere) {
  return _mm512_mask_loadu_pd(elsewhere, lanes, from);
}

KERNEL void simd_store_some(SimdMask lanes, double *to, Simd value) {
  _mm512_mask_storeu_pd(to, lanes, value);
}
#else
typedef long long SimdMask __attribute__((vector_size(sizeof(Simd)), aligned(sizeof(double))));

KERNEL SimdMask simd_less(Simd a, Simd b) {
  return (SimdMask)(a < b);
}

KERNEL SimdMask simd_equal(Simd a, Simd b) {
  return (SimdMask)(a == b);
}

KERNEL SimdMask simd_within(long first, long count) {
  Simd index = {0};
  for (int lane = 0; lane < SIMD_LANES; lane++) index[lane] = lane;
  index += (double)first;
  return (SimdMask)(index >= 0) & (SimdMask)(index < (double)count);
}

KERNEL unsigned simd_bits(SimdMask lanes) {
  unsigned bits = 0;
  for (int lane = 0; lane < SIMD_LANES; lane++) bits |= (unsigned)(lanes[lane] & 1) << lane;
  return bits;
}

KERNEL Simd simd_choose(SimdMask lanes, Simd in_them, Simd elsewhere) {
  return (Simd)((lanes & (SimdMask)in_them) | (~lanes & (SimdMask)elsewhere));
}

KERNEL Simd simd_load_some(SimdMask lanes, const double *from, Simd elsewhere) {
  return simd_choose(lanes, simd_load(from), elsewhere);
}

KERNEL void simd_store_some(SimdMask lanes, double *to, Simd value) {
  simd_store(to, simd_choose(lanes, value, simd_load(to)));
}
#endif

KERNEL Simd simd_all(double value) {
  return value - (Simd){0};
}

KERNEL double simd_sum(Simd value) {
#ifdef __AVX512F__
  return _mm512_reduce_add_pd(value);
#else
  double sum = 0;
  for (int lane = 0; lane < SIMD_LANES; lane++) sum += value[lane];
  return sum;
#endif
}
