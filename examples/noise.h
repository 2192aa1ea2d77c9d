/* Random numbers and random patterns for the examples' worlds, the same on every machine. */
#ifndef COMETNAV_EXAMPLES_NOISE_H
#define COMETNAV_EXAMPLES_NOISE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* From 0 to 1. Each draw counts the state up. */
double noise_uniform(uint64_t* state);
/* Nearly: a sum of three. */
double noise_normal(uint64_t* state);
/* Random values from 0 to 1 on a lattice of unit step, blended. */
double noise_spots(double x, double y, double z);

#ifdef __cplusplus
}
#endif

#endif
