#include "world.h"

#include <math.h>
#include <string.h>

#include "noise.h"

const WorldBriefing world_briefing = {.focal_px = 2932,
                                      .radius_m = 2000,
                                      .gm_m3_s2 = 666,
                                      .spin_rate_rad_s = 1.4e-4,
                                      .absolute_magnitude = 15.5,
                                      .interval_s = 3600,
                                      .cell_m = 25,
                                      .sun_position_m = {-2.7e11, 2.25e11, 2.79e11},
                                      .position_m = {-4e6, 55e3, 0},
                                      .position_sigma_m = 5000,
                                      .velocity_m_s = {25, 0, 0},
                                      .velocity_sigma_m_s = 0.02,
                                      .braking_m_s = {-24, 0, 0},
                                      .braking_sigma_m_s = 0.03};

typedef struct Vector {
  double x, y, z;
} Vector;

static Vector load(const double v[3]) {
  return (Vector){v[0], v[1], v[2]};
}

static void store(Vector v, double to[3]) {
  memcpy(to, &v, sizeof v);
}

static Vector plus(Vector a, double factor, Vector b) {
  return (Vector){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

static Vector times(double factor, Vector v) {
  return plus((Vector){0}, factor, v);
}

static double dot(Vector a, Vector b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

static Vector cross(Vector a, Vector b) {
  return (Vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static Vector unit(Vector v) {
  return times(1 / sqrt(dot(v, v)), v);
}

static double normal(World* world) {
  return noise_normal(&world->random);
}

static Vector jitter(World* world, Vector v, double sigma) {
  double error[3];
  for (int k = 0; k < 3; ++k) error[k] = normal(world);
  return plus(v, sigma, load(error));
}

static double spots(Vector p) {
  return noise_spots(p.x, p.y, p.z);
}

static double albedo_at(Vector in_body_m) {
  return 0.5 + 0.5 * spots(times(1.0 / 90, in_body_m)) + 0.5 * spots(times(1.0 / 230, in_body_m));
}

static void make_maplet(World* world, int number) {
  WorldMaplet* maplet = &world->maplets[number];
  const double radius_m = world_briefing.radius_m;
  const double z = 1 - (2 * number + 1.0) / world_maplets;
  const Vector east = {-sin(2.39996 * number), cos(2.39996 * number), 0};
  const Vector up = {east.y * sqrt(1 - z * z), -east.x * sqrt(1 - z * z), z};
  const Vector north = cross(up, east);
  store(times(radius_m, up), maplet->origin_m);
  store(east, maplet->maplet_from_body);
  store(north, maplet->maplet_from_body + 3);
  store(up, maplet->maplet_from_body + 6);
  /* In half cells: corners are at even places, and the cells' middles at odd ones. */
  for (int j = 0; j <= 2 * world_cells; ++j) {
    for (int i = j % 2; i <= 2 * world_cells; i += 2) {
      const Vector flat_m = times(world_briefing.cell_m / 2,
                                  plus(times(i - world_cells, east), j - world_cells, north));
      const double above_centre_m = sqrt(radius_m * radius_m - dot(flat_m, flat_m));
      if (j % 2 == 0) {
        maplet->heights_m[j / 2 * (world_cells + 1) + i / 2] = (float)(above_centre_m - radius_m);
      } else {
        maplet->albedo[j / 2 * world_cells + i / 2] =
            (float)(albedo_at(plus(flat_m, above_centre_m, up)) + 0.02 * normal(world));
      }
    }
  }
}

void world_start(World* world, uint64_t seed) {
  const WorldBriefing* told = &world_briefing;
  world->random = seed << 40;
  world->time_s = 0;
  store(jitter(world, load(told->position_m), told->position_sigma_m), world->position_m);
  store(jitter(world, load(told->velocity_m_s), told->velocity_sigma_m_s), world->velocity_m_s);
  for (int k = 0; k < world_maplets; ++k) make_maplet(world, k);
}

static void fly_to(World* world, double time_s) {
  const Vector push_m_s2 = times(-1e-8, unit(load(world_briefing.sun_position_m)));
  Vector position_m = load(world->position_m);
  Vector velocity_m_s = load(world->velocity_m_s);
  while (world->time_s < time_s) {
    const double step_s = fmin(30, time_s - world->time_s);
    position_m = plus(position_m, step_s / 2, velocity_m_s);
    const double pull = world_briefing.gm_m3_s2 / pow(dot(position_m, position_m), 1.5);
    velocity_m_s = plus(velocity_m_s, step_s, plus(push_m_s2, -pull, position_m));
    position_m = plus(position_m, step_s / 2, velocity_m_s);
    world->time_s += step_s;
  }
  store(position_m, world->position_m);
  store(velocity_m_s, world->velocity_m_s);
}

/* Lommel and Seeliger's law, along a ray. */
static double radiance(const World* world, Vector ray, Vector sun, double turn_rad) {
  const double radius_m = world_briefing.radius_m;
  const Vector from_m = load(world->position_m);
  const Vector nearest_m = plus(from_m, -dot(from_m, ray), ray);
  const double depth2_m2 = radius_m * radius_m - dot(nearest_m, nearest_m);
  if (depth2_m2 <= 0) return 0;
  const Vector p = plus(nearest_m, -sqrt(depth2_m2), ray);
  const double lit = fmax(0, dot(p, sun));
  const Vector in_body_m = {p.x * cos(turn_rad) + p.y * sin(turn_rad),
                            p.y * cos(turn_rad) - p.x * sin(turn_rad), p.z};
  return lit > 0 ? albedo_at(in_body_m) * lit / (lit - dot(p, ray)) : 0;
}

static void point(Vector boresight, Vector sun, Vector axes[3]) {
  axes[2] = unit(boresight);
  axes[0] = unit(cross(sun, axes[2]));
  axes[1] = cross(axes[2], axes[0]);
}

void world_expose(World* world, double time_s, const double believed_m[3], double exposure_s) {
  fly_to(world, time_s);
  const Vector sun = unit(load(world_briefing.sun_position_m));
  Vector axes[3];
  point(times(-1, load(believed_m)), sun, axes);
  for (int k = 0; k < 3; ++k) store(axes[k], world->camera_from_j2000 + 3 * k);
  point(jitter(world, plus(axes[2], 1e-4, axes[0]), 3e-5), sun, axes);

  const double focal_px = world_briefing.focal_px;
  const Vector to_body_m = times(-1, load(world->position_m));
  const double px_per_m = focal_px / dot(to_body_m, axes[2]);
  const double reach_px = world_briefing.radius_m * px_per_m + 2;
  const int rays = reach_px < 20 ? 6 : 2; /* on each side of a pixel */
  for (int k = 0; k < world_side_px * world_side_px; ++k) {
    const int line = k / world_side_px;
    const double x = k % world_side_px - (world_side_px - 1) / 2.0;
    const double y = line - (world_side_px - 1) / 2.0;
    const int on_body = fabs(x - px_per_m * dot(to_body_m, axes[0])) < reach_px &&
                        fabs(y - px_per_m * dot(to_body_m, axes[1])) < reach_px;
    double light = 0;
    for (int i = 0; on_body && i < rays; ++i) {
      for (int j = 0; j < rays; ++j) {
        const Vector ray = plus(plus(times(focal_px, axes[2]), x + (i + 0.5) / rays - 0.5, axes[0]),
                                y + (j + 0.5) / rays - 0.5, axes[1]);
        light += radiance(world, unit(ray), sun, world_briefing.spin_rate_rad_s * time_s);
      }
    }
    const double signal_dn = 2500 * exposure_s * light / (rays * rays);
    world->pixels[k] =
        (uint16_t)fmin(4095, 229.5 + signal_dn + sqrt(9 + signal_dn / 17) * normal(world));
  }
  for (int ray = 0; ray < 5; ++ray)
    world->pixels[(int)(noise_uniform(&world->random) * world_side_px * world_side_px)] = 3500;
}

void world_brake(World* world) {
  const Vector after_m_s = plus(load(world->velocity_m_s), 0.999, load(world_briefing.braking_m_s));
  store(jitter(world, after_m_s, 0.02), world->velocity_m_s);
}

double world_miss_m(const World* world, const double position_m[3]) {
  const Vector miss_m = plus(load(position_m), -1, load(world->position_m));
  return sqrt(dot(miss_m, miss_m));
}
