// Forces and measurements that are written in Python, as the filters' own models. The filters call
// them from many threads, and each call takes the GIL.
#pragma once

#include <memory>

#include <pybind11/pybind11.h>

#include "cometnav/odcore/force_model.hpp"
#include "cometnav/odcore/measurement_model.hpp"

namespace cometnav::python {

/// From a cometnav.Force.
std::shared_ptr<const ForceModel> force_from(pybind11::handle force);
/// From a cometnav.Measurement.
std::shared_ptr<const MeasurementModel> measurement_from(pybind11::handle measurement);

}  // namespace cometnav::python
