#pragma once

#include "orbit/true_flight.hpp"

namespace cometnav {
inline namespace datasets {

/// generate_orbit_study, for a flight that is already made.
OrbitStudy optical_study(const OrbitStudyOptions& options, const TrueFlight& flight);

}  // namespace datasets
}  // namespace cometnav
