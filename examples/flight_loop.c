/* The flight loop from C. Exits with 0 if it ends where it believes. */
#include "cometnav/onboard/flight_loop.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "world.h"

static World world;

static CometnavLoop* set_up(const char** fault) {
  static CometnavMaplet maplets[world_maplets];
  const WorldBriefing* told = &world_briefing;
  for (int k = 0; k < world_maplets; ++k) {
    const WorldMaplet* given = &world.maplets[k];
    maplets[k] = (CometnavMaplet){.id = k,
                                  .cell_m = told->cell_m,
                                  .cells = world_cells,
                                  .heights_m = given->heights_m,
                                  .albedo = given->albedo};
    memcpy(maplets[k].origin_m, given->origin_m, sizeof given->origin_m);
    memcpy(maplets[k].maplet_from_body, given->maplet_from_body, sizeof given->maplet_from_body);
  }

  CometnavSetup setup = cometnav_default_setup();
  setup.width = setup.height = world_side_px;
  setup.principal_point_px[0] = setup.principal_point_px[1] = (world_side_px - 1) / 2.0;
  setup.pixel_from_plane[0] = setup.pixel_from_plane[3] = told->focal_px;
  setup.gm_m3_s2 = told->gm_m3_s2;
  setup.radius_m = told->radius_m;
  setup.absolute_magnitude = told->absolute_magnitude;
  setup.maplets = maplets;
  setup.maplet_count = world_maplets;
  setup.body_from_j2000[0] = setup.body_from_j2000[4] = setup.body_from_j2000[8] = 1;
  setup.spin_rate_rad_s = told->spin_rate_rad_s;
  memcpy(setup.sun_position_m, told->sun_position_m, sizeof setup.sun_position_m);
  memcpy(setup.position_m, told->position_m, sizeof setup.position_m);
  memcpy(setup.velocity_m_s, told->velocity_m_s, sizeof setup.velocity_m_s);
  setup.position_sigma_m = told->position_sigma_m;
  setup.velocity_sigma_m_s = told->velocity_sigma_m_s;
  return cometnav_loop_create(&setup, fault);
}

static bool fly(CometnavLoop* loop) {
  double miss_m = 0;
  double sigma_m = 0;
  puts("frame  exposure_s  status     landmarks  error_m  sigma_m");
  for (int number = 0; number < world_frames; ++number) {
    const double time_s = number * world_briefing.interval_s;
    CometnavPlan plan;
    if (!cometnav_loop_plan(loop, time_s, &plan)) return false;

    world_expose(&world, time_s, plan.position_m, plan.exposure_s);
    CometnavFrame frame = {.time_s = time_s, .exposure_s = plan.exposure_s, .pixels = world.pixels};
    memcpy(frame.camera_from_j2000, world.camera_from_j2000, sizeof frame.camera_from_j2000);
    const CometnavResult result = cometnav_loop_process(loop, &frame);

    const CometnavEstimate estimate = cometnav_loop_estimate(loop);
    miss_m = world_miss_m(&world, estimate.position_m);
    sigma_m = sqrt(estimate.covariance[0] + estimate.covariance[7] + estimate.covariance[14]);
    printf("%5d  %10.2f  %-9s  %9d  %7.0f  %7.0f\n", number, plan.exposure_s,
           cometnav_status_name(result.status), result.landmarks_found, miss_m, sigma_m);

    if (number == world_braking_frame) {
      world_brake(&world);
      if (!cometnav_loop_manoeuvre(loop, time_s, world_briefing.braking_m_s,
                                   world_briefing.braking_sigma_m_s)) {
        return false;
      }
    }
  }
  return miss_m < 4 * sigma_m && sigma_m < 50;
}

int main(void) {
  world_start(&world, 1);
  const char* fault = NULL;
  CometnavLoop* loop = set_up(&fault);
  if (loop == NULL) {
    fprintf(stderr, "%s\n", fault);
    return 2;
  }
  const bool arrived = fly(loop);
  cometnav_loop_destroy(loop);
  return arrived ? 0 : 1;
}
