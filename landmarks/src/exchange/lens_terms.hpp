// The few named terms of other programs' lens models, to and from cometnav's general polynomial.
#pragma once

#include <string>
#include <string_view>

#include "cometnav/imaging/camera.hpp"
#include "cometnav/landmarks/exchange.hpp"

namespace cometnav::exchange {

/// With p = (x, y) and r = |p|, the radial terms are p r^2, p r^4 and p r^6, and the tilts are p x
/// and p y. The tangential terms are Brown's, as OpenCV numbers them.
enum class LensTerm { k1, k2, k3, p1, p2, tilt_x, tilt_y };

void add_lens_term(Distortion& distortion, LensTerm term, double coefficient);

/// The multiple of the term whose coefficients are nearest to the distortion's.
double lens_coefficient(const Distortion& distortion, LensTerm term);

/// Adds `along` times the product of two linear functions, `first` and `second`, of the distorted
/// point. The distortion must be of degree 3 or less.
void add_product_term(Distortion& distortion, const Eigen::Vector2d& first,
                      const Eigen::Vector2d& second, const Eigen::Vector2d& along);

/// The same camera, with its constant and linear terms moved into the pinhole.
Camera without_affine_terms(Camera camera);

/// The farthest that `other` puts a direction from its pixel in `camera`, over the whole image.
double largest_difference_px(const Camera& camera, const Camera& other);

/// Warns if the error matters. `cause` says what the format lacks.
void warn_of_camera_error(EncodedModel& model, std::string_view cause);

}  // namespace cometnav::exchange
