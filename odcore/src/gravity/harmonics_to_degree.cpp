#include <string>

#include "cometnav/astro/error.hpp"
#include "cometnav/odcore/harmonic_field.hpp"

namespace cometnav {

HarmonicCoefficients harmonics_to_degree(const Body& body, int degree) {
  if (!body.harmonics) {
    throw InputError(body.file,
                     "gives no harmonics; add \"harmonics: {reference_radius_m: 1000, "
                     "coefficients: {C20: ...}}\"");
  }
  const int highest = highest_degree(*body.harmonics);
  if (degree < 0 || degree > highest) {
    throw InputError(body.file, "harmonics",
                     "degree " + std::to_string(degree) + " was asked for, expected 0 to " +
                         std::to_string(highest) + ", the highest that the file gives");
  }
  HarmonicCoefficients kept = *body.harmonics;
  std::erase_if(kept.terms, [&](const auto& term) { return term.degree > degree; });
  return kept;
}

}  // namespace cometnav
