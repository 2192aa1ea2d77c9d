// An adjustable number of a force model or a measurement model.
#pragma once

#include <string>

namespace cometnav {

/// It keeps its nominal value unless Unknowns::model_parameters has an entry of its name.
struct ModelParameter {
  std::string name;  ///< As in the results, such as "altimeter_bias".
  std::string unit;  ///< SI or radians, such as "m/s2"; empty for a pure number.
  double nominal = 0;
};

}  // namespace cometnav
