// What optics and a detector do to light: the inverse of cleaning, for frames that are simulated.
#pragma once

#include <cstdint>
#include <optional>

#include <Eigen/Core>

#include "cometnav/imaging/frame.hpp"

namespace cometnav {

/// Adds a Gaussian spot, integrated over each pixel. What falls outside the image is lost.
void add_point_source(Image<float>& image, const Eigen::Vector2d& pixel, double signal,
                      double sigma_px);

/// Turns the light in a frame's pixels, in DN, into raw values by the frame's detector: it adds
/// the smear of the transfer, the bias and the noise, and saturates. Without a seed there is no
/// noise and no rounding. A binned pixel is the mean of its parts.
void simulate_readout(Frame& frame, std::optional<std::uint64_t> seed);

}  // namespace cometnav
