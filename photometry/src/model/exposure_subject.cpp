#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/text.hpp"
#include "cometnav/photometry/photometry_model.hpp"

namespace cometnav {
namespace {

// From its mean radius to that of the sphere around it, with a margin.
constexpr double least_radius_of_67p_m = 1400;
constexpr double greatest_radius_of_67p_m = 3000;

bool names_67p(const std::string& name) {
  const std::string lower = internal::lower_case(name);
  const std::size_t number = lower.find("67p");
  return (number != lower.npos && (number == 0 || !internal::is_digit(lower[number - 1]))) ||
         lower.find("churyumov") != lower.npos || lower == "1000012";
}

}  // namespace

std::string ExposureSubject::difference_from_built_in() const {
  std::vector<std::string> parts;
  if (!body_name.empty()) {
    if (!names_67p(body_name)) parts.push_back(body_name);
  } else if (radius_m &&
             (*radius_m < least_radius_of_67p_m || *radius_m > greatest_radius_of_67p_m)) {
    parts.push_back(fmt::format("a body of {:.4g} m in radius", *radius_m));
  }
  if (!other_camera.empty()) parts.push_back("the camera " + other_camera);
  return fmt::format("{}", fmt::join(parts, " and "));
}

}  // namespace cometnav
