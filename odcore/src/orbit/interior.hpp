// Whether a spacecraft's position lies inside the body, as one does that is in km where metres are
// meant. An orbit from there would take minutes to integrate, and mean nothing.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "cometnav/odcore/orbit_run.hpp"

#include "orbit/fixes.hpp"

namespace cometnav {
inline namespace odcore {

/// The first that is inside, as "at ... UTC is 10 m from the centre, inside the body". That is told
/// by the shape where the run has one, and always by the body's mass.
std::optional<std::string> first_inside_body(const OrbitRun& run,
                                             std::span<const PositionFix> positions);

/// For an InputError, if any is inside. `what` names them, as in "the position".
std::optional<std::string> refusal_of_positions(const OrbitRun& run, std::string_view what,
                                                std::span<const PositionFix> positions);

}  // namespace odcore
}  // namespace cometnav
