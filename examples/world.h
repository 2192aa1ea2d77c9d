/* Stands in for the spacecraft and the sky in the examples: a spotted ball is approached from
 * 4,000 km, with one frame an hour and one braking burn. It shares no code with cometnav, and has
 * errors that the navigator is not told of: another reflectance law and brightness, a steady push,
 * a burn that falls short, a misaligned camera, noise, cosmic rays, and maplets with wrong albedos.
 * Vectors are J2000, from the body's centre; the body frame is J2000 at time zero. */
#ifndef COMETNAV_EXAMPLES_WORLD_H
#define COMETNAV_EXAMPLES_WORLD_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { world_frames = 100, world_braking_frame = 42, world_side_px = 256 };
enum { world_maplets = 200, world_cells = 32 };

/* What the navigator is told. */
typedef struct WorldBriefing {
  double focal_px, radius_m, gm_m3_s2, spin_rate_rad_s, absolute_magnitude;
  double interval_s, cell_m;
  double sun_position_m[3];
  double position_m[3], position_sigma_m, velocity_m_s[3], velocity_sigma_m_s;
  double braking_m_s[3], braking_sigma_m_s;
} WorldBriefing;

extern const WorldBriefing world_briefing;

typedef struct WorldMaplet {
  double origin_m[3];
  double maplet_from_body[9];
  float heights_m[(world_cells + 1) * (world_cells + 1)];
  float albedo[world_cells * world_cells];
} WorldMaplet;

/* Over a megabyte: keep it off the stack. */
typedef struct World {
  double time_s, position_m[3], velocity_m_s[3]; /* the truth */
  uint64_t random;
  WorldMaplet maplets[world_maplets];
  /* The last frame, with the attitude as the star tracker has it. */
  double camera_from_j2000[9];
  uint16_t pixels[world_side_px * world_side_px];
} World;

void world_start(World* world, uint64_t seed);
/* Flies on to that time, points as if the spacecraft were at `believed_m`, and takes a frame. */
void world_expose(World* world, double time_s, const double believed_m[3], double exposure_s);
void world_brake(World* world);
/* From the true position. */
double world_miss_m(const World* world, const double position_m[3]);

#ifdef __cplusplus
}
#endif

#endif
