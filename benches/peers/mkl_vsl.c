/* oneMKL VSL on the workloads named as arguments, with each of its fast generators and methods.
   Prints workload, peer, best ns per value.

   Its Poisson method POISNORM is left out: for large means it is a normal approximation. */
#include <mkl_vsl.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { N = 16384, CHUNK = 2048, REPS = 20, ROUNDS = 15 };
static _Alignas(64) double real[N];
static _Alignas(64) int count[N];

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

/* oneMKL's own uniform double has 32 random bits. This one has 52, from a word each, and is converted
   while it is still in the cache. */
static int full_uniform(VSLStreamStatePtr s, double low, double high) {
  static _Alignas(64) unsigned MKL_INT64 words[CHUNK];
  int status = 0;
  for (int start = 0; start < N; start += CHUNK) {
    status |= viRngUniformBits64(0, s, CHUNK, words);
    for (int i = 0; i < CHUNK; i++) {
      uint64_t bits = words[i] >> 12 | UINT64_C(1023) << 52;
      double one_to_two;
      memcpy(&one_to_two, &bits, sizeof bits);
      real[start + i] = one_to_two * (high - low) + (2 * low - high);
    }
  }
  return status;
}

#define TIME(name, call)                                  \
  if (strcmp(workload, name) == 0) {                      \
    double best = 1e9;                                    \
    int status = 0;                                       \
    for (int r = 0; r < ROUNDS; r++) {                    \
      double start = now();                               \
      for (int i = 0; i < REPS; i++) status |= (call);    \
      double ns = (now() - start) * 1e9 / REPS / N;       \
      if (ns < best) best = ns;                           \
    }                                                     \
    if (!status) printf("%s\t%s\t%f\n", name, peer, best); \
  }

static void run(const char *workload, int generator, const char *peer) {
  VSLStreamStatePtr s;
  vslNewStream(&s, generator, 1);
  TIME("u64", viRngUniformBits64(0, s, N, (unsigned MKL_INT64 *)real))
  TIME("uniform", vdRngUniform(VSL_RNG_METHOD_UNIFORM_STD, s, N, real, -2, 5))
  TIME("uniform-equal-precision", full_uniform(s, -2, 5))
  TIME("normal", vdRngGaussian(VSL_RNG_METHOD_GAUSSIAN_ICDF, s, N, real, 1.5, 2.5))
  TIME("normal", vdRngGaussian(VSL_RNG_METHOD_GAUSSIAN_BOXMULLER2, s, N, real, 1.5, 2.5))
  TIME("exponential", vdRngExponential(VSL_RNG_METHOD_EXPONENTIAL_ICDF, s, N, real, 0, 0.4))
  TIME("gamma(2.5)", vdRngGamma(VSL_RNG_METHOD_GAMMA_GNORM, s, N, real, 2.5, 0, 1.5))
  TIME("beta(2,5)", vdRngBeta(VSL_RNG_METHOD_BETA_CJA, s, N, real, 2, 5, 0, 1))
  TIME("poisson(50)", viRngPoisson(VSL_RNG_METHOD_POISSON_PTPE, s, N, count, 50))
  TIME("binomial(100,.3)", viRngBinomial(VSL_RNG_METHOD_BINOMIAL_BTPE, s, N, count, 100, 0.3))
  vslDeleteStream(&s);
}

int main(int argc, char **argv) {
  for (int i = 1; i < argc; i++) {
    run(argv[i], VSL_BRNG_SFMT19937, "oneMKL SFMT");
    run(argv[i], VSL_BRNG_MT19937, "oneMKL MT");
    run(argv[i], VSL_BRNG_PHILOX4X32X10, "oneMKL Philox");
  }
}
