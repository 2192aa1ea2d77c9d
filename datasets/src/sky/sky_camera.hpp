// The generated cameras as they truly are, flaws included.
#pragma once

#include <string>

#include "cometnav/datasets/star_field.hpp"
#include "cometnav/imaging/camera.hpp"

namespace cometnav {
inline namespace datasets {

struct SkyCamera {
  Camera camera;
  Detector detector;
  double core_sigma_px;
  double sky_dn_s;
  double cosmic_rays_a_second;
  double warm_pixel_share;
  double least_warm_dn_s;  ///< The count of those warmer falls as the power -2.5.
  int hot_pixels;
};

/// Throws InputError for any name but "navcam" and "osiris-nac".
SkyCamera sky_camera(const std::string& name);

void add_point(Image<float>& light_dn, const SkyCamera& camera, const Eigen::Vector2d& pixel,
               double signal_dn, double own_width_px);
void add_blurred(Image<float>& light_dn, const SkyCamera& camera, const Image<float>& extra_dn);

/// Adds the sky, the dark pattern, cosmic rays, noise and the bias, and digitises.
void read_out_sky(Image<float>& light_dn, const SkyCamera& camera, const SkyShot& shot);

}  // namespace datasets
}  // namespace cometnav
