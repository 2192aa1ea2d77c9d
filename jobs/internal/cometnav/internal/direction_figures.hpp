// What the tables and the report of directions share.
#pragma once

#include <string_view>

#include "cometnav/imaging/direction.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav::jobs {

Eigen::Vector2d sigmas_arcsec(const DirectionObservation& seen);
std::string_view name_of(AttitudeSource source);
std::string_view name_of(TargetMethod method);

}  // namespace cometnav::jobs
