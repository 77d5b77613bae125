/* The widest vector of doubles that the build's processor has. */
#pragma once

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
#define KERNEL static inline __attribute__((always_inline))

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

KERNEL double simd_sum(Simd value) {
  typedef double Pair __attribute__((vector_size(2 * sizeof(double))));
  Pair sum = {value[0], value[1]};
  for (int lane = 2; lane < SIMD_LANES; lane += 2) sum += (Pair){value[lane], value[lane + 1]};
  return sum[0] + sum[1];
}
