// What the summaries and the reports of photometric fits share.
#pragma once

#include <string>
#include <vector>

#include "cometnav/landmarks/scene_photometry.hpp"
#include "cometnav/photometry/photometry_model.hpp"

namespace cometnav::jobs {

struct FittedValue {
  std::string name;
  double value = 0;
  double sigma = 0;
};

std::vector<FittedValue> values_of(const ExposureFit& fit);
/// "held" for a value with no sigma.
std::string sigma_text(const FittedValue& value);

std::string parameters_text(const ReflectanceFit& fit);

}  // namespace cometnav::jobs
