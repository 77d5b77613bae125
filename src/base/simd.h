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
