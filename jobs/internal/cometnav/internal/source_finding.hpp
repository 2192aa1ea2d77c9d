#pragma once

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/source_finder.hpp"
#include "cometnav/jobs/option.hpp"
#include "cometnav/jobs/sky_options.hpp"

namespace cometnav::jobs {

Options options_of(SourceFinding& finding);
Options options_of(SkyReading& sky);
SourceOptions source_options(const SourceFinding& finding);
/// With no repair of spikes, which would take the top off a sharp star.
CleaningOptions star_cleaning_options(const SkyReading& sky);

}  // namespace cometnav::jobs
