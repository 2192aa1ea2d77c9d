// What the stations of a tracking study measure.
#pragma once

#include <filesystem>

#include "cometnav/odcore/tracking_data.hpp"

#include "orbit/true_flight.hpp"

namespace cometnav {
inline namespace datasets {

struct TrackingPlan {
  double span_s = 0;
  double count_s = 0;
  double doppler_sigma_m_s = 0;
  /// About how many of each; the stations rest for part of every day.
  double doppler_points = 0;
  double range_points = 0;
};

/// The stations and the transponder are those of the run file, and the Earth that of its folder,
/// each with an error drawn from Godard et al. 2015, table 3.
TrackingFile simulate_tracking(const std::filesystem::path& run_file, const TrackingPlan& plan,
                               const TrueFlight& flight, const Trajectory& comet,
                               std::uint64_t seed);

}  // namespace datasets
}  // namespace cometnav
