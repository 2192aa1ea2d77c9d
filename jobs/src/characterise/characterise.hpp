// The characterisation as a step of other jobs, and its own steps.
#pragma once

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/characterise.hpp"

namespace cometnav::jobs {

CharacteriseResult characterise(const CharacteriseJob& job, Monitor& monitor);

/// Navigates on the new maplets, and corrects the body's scale and origin by the orbit.
void go_on_to_orbit(const CharacteriseJob& job, CharacteriseResult& result, Monitor& monitor);

}  // namespace cometnav::jobs
