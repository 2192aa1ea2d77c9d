#include "noise.h"

#include <math.h>

static double scramble(uint64_t bits) {
  for (int round = 0; round < 2; ++round) bits = (bits ^ (bits >> 29)) * 0x9E3779B97F4A7C15U;
  return (double)(int64_t)(bits >> 11) * 0x1p-53;
}

double noise_uniform(uint64_t* state) {
  return scramble(++*state);
}

double noise_normal(uint64_t* state) {
  double sum = 0;
  for (int k = 0; k < 3; ++k) sum += noise_uniform(state);
  return 2 * sum - 3;
}

double noise_spots(double x, double y, double z) {
  const double low[3] = {floor(x), floor(y), floor(z)};
  const int64_t first = (int64_t)(low[0] + 1e3 * low[1] + 1e6 * low[2] + 1e9);
  double sum = 0;
  for (int64_t k = 0; k < 8; ++k) {
    const int64_t key = first + (k & 1) + 1000 * ((k >> 1) & 1) + 1000000 * (k >> 2);
    sum += scramble((uint64_t)key) * (k & 1 ? x - low[0] : 1 - (x - low[0])) *
           (k & 2 ? y - low[1] : 1 - (y - low[1])) * (k & 4 ? z - low[2] : 1 - (z - low[2]));
  }
  return sum;
}
