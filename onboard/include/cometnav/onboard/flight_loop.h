/* The flight loop of flight_loop.hpp for C99, about a body that turns steadily. Link
 * cometnav::onboard. Only cometnav_loop_create allocates.
 *
 * Vectors are J2000, from the body's centre. Matrices are stored by rows. Times are seconds on any
 * even clock. Later versions add fields at the ends of these structs: start from
 * cometnav_default_setup() or from zeros, and set fields by name. */
#ifndef COMETNAV_ONBOARD_FLIGHT_LOOP_H
#define COMETNAV_ONBOARD_FLIGHT_LOOP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct CometnavLoop CometnavLoop;

/* As MapletGrid. The two arrays are not copied, and must outlive the loop. */
typedef struct CometnavMaplet {
  int64_t id;
  double origin_m[3];
  double sigma_m;
  double maplet_from_body[9];
  double cell_m;
  int cells;              /* along each side; even */
  const float* heights_m; /* (cells + 1) squared */
  const float* albedo;    /* cells squared */
} CometnavMaplet;

/* A term of the gravity field: not normalised, and with no Condon-Shortley sign. */
typedef struct CometnavHarmonic {
  int degree, order; /* 1 <= degree <= 50, and 0 <= order <= degree */
  double c, s;
} CometnavHarmonic;

/* The fields are those of FlightSetup, and of the structs in it. */
typedef struct CometnavSetup {
  int width, height;
  double principal_point_px[2];
  double pixel_from_plane[4];
  /* [i][j] multiplies (x/z)^i (y/z)^j, for i + j up to 7. */
  double distortion_x[8][8], distortion_y[8][8];

  double camera_constant, bias_dn, noise_dn, saturation_dn, target_dn;
  double shortest_exposure_s, longest_exposure_s;

  double gm_m3_s2, radius_m;
  double absolute_magnitude; /* H; NaN if it is not known */
  const CometnavMaplet* maplets;
  size_t maplet_count;

  /* All that follows is at this time. */
  double time_s;
  double body_from_j2000[9];
  double spin_rate_rad_s;
  double sun_position_m[3], sun_velocity_m_s[3];
  double position_m[3], velocity_m_s[3];

  double position_sigma_m, velocity_sigma_m_s;
  double acceleration_sigma_m_s2, acceleration_correlation_s;
  double pointing_sigma_rad, alignment_sigma_rad, landmark_correlation;
  size_t max_landmarks;
  int search_px;

  double map_shift_sigma_m, map_scale_sigma, map_turn_sigma_rad, gm_sigma_m3_s2;
  /* In the place of `maplets` and of the map's sigmas: a block as in map_block.hpp, which may
   * also hold a shape and an index. It is not copied, and must outlive the loop. */
  const void* map_block;
  size_t map_block_bytes;
  const CometnavHarmonic* harmonics;
  size_t harmonic_count;
  double harmonic_radius_m;
  const float* stars; /* three numbers for each; not copied either */
  size_t star_count;
  bool tracks_features;
} CometnavSetup;

typedef struct CometnavFrame {
  double time_s, exposure_s;
  double camera_from_j2000[9];
  const uint16_t* pixels; /* width times height, line after line */
  bool attitude_unknown;
} CometnavFrame;

/* As FlightStatus. */
typedef enum CometnavStatus {
  cometnav_landmarks,
  cometnav_direction,
  cometnav_not_found,
  cometnav_rejected,
  cometnav_bad_frame,
  cometnav_lost,
  cometnav_range,
  cometnav_features
} CometnavStatus;

typedef struct CometnavResult {
  CometnavStatus status;
  int landmarks_tried, landmarks_found;
  double prediction_error_px, residual_px;
  double misfit_sigmas;
  bool recovered, acquired;
  int landmarks_hidden, features, stars;
  double camera_from_j2000[9];
} CometnavResult;

typedef struct CometnavEstimate {
  double time_s;
  double position_m[3], velocity_m_s[3];
  double covariance[36];
  int frames_missed;
} CometnavEstimate;

typedef struct CometnavPlan {
  double position_m[3]; /* as predicted: the body lies along its negative */
  double exposure_s;
} CometnavPlan;

/* NAVCAM's response and the default sigmas. Camera geometry, body and state are left to set. */
CometnavSetup cometnav_default_setup(void);

/* NULL if the set-up has a fault; then *fault, unless that is NULL, is a static text about it. */
CometnavLoop* cometnav_loop_create(const CometnavSetup* setup, const char** fault);
void cometnav_loop_destroy(CometnavLoop* loop);

CometnavResult cometnav_loop_process(CometnavLoop* loop, const CometnavFrame* frame);
/* An altimeter's range along a unit vector. */
CometnavStatus cometnav_loop_add_range(CometnavLoop* loop, double time_s, const double direction[3],
                                       double range_m, double sigma_m);
/* False if a number is impossible, or the time is past or cannot be reached. */
bool cometnav_loop_manoeuvre(CometnavLoop* loop, double time_s, const double delta_v_m_s[3],
                             double sigma_m_s);
/* False likewise, or if no exposure can be planned, as for a point of unknown magnitude. */
bool cometnav_loop_plan(CometnavLoop* loop, double time_s, CometnavPlan* plan);
CometnavEstimate cometnav_loop_estimate(const CometnavLoop* loop);

size_t cometnav_loop_saved_bytes(const CometnavLoop* loop);
/* False if the state does not fit. */
bool cometnav_loop_save(CometnavLoop* loop, void* bytes, size_t size);
/* False, with nothing changed, if the bytes are damaged or from another kind of set-up. */
bool cometnav_loop_restore(CometnavLoop* loop, const void* bytes, size_t size);

const char* cometnav_status_name(CometnavStatus status);

#ifdef __cplusplus
}
#endif

#endif
