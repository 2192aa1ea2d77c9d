// The solar system of a tracking study.
#pragma once

#include <filesystem>

#include "cometnav/astro/kernels.hpp"

namespace cometnav {
inline namespace datasets {

inline constexpr int study_comet_id = 1'000'012;

/// An orbit like 67P's, from the Sun, with Jupiter's pull and a little outgassing.
Trajectory true_comet_orbit(const Epoch& start, double span_s);

/// The Sun, the Earth, the Moon and the comet, from a day before the span to a day after it.
void write_solar_system(const std::filesystem::path& file, const Epoch& start, double span_s,
                        const Trajectory& comet);

/// In the form of IERS C04, with a Chandler wobble and a steadily slow day.
void write_earth_orientation(const std::filesystem::path& file, const Epoch& start, double span_s);

}  // namespace datasets
}  // namespace cometnav
