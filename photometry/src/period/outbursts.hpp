// An outburst is a quick rise and a slow fall, added to the log of the flux. As with the
// periodogram, the sums here only propose; the fit of the rotation then judges the proposal.
#pragma once

#include <span>
#include <vector>

#include "period/points.hpp"

namespace cometnav::period {

struct OutburstProfile {
  double start_s = 0;  ///< The last quiet moment.
  double peak_s = 0;
  double amplitude = 1;
  /// The fall goes as ln(1 + contrast exp(-t / decay)): from an exponential in magnitude at low
  /// contrast, to that of a coma whose flux decays and outshines the nucleus.
  double decay_s = 1;
  double contrast = 0.3;

  double excess_at(double time_s) const;
  /// The time in which the excess falls by a factor of e.
  double fading_s() const;
};

struct OutburstSearch {
  std::vector<OutburstProfile> outbursts;  ///< In order of time.
  /// The robust sigma of what they leave, rotation included if the points hold it.
  double spread = 0;
};

/// Those of over a tenth of the flux and `least_sigmas` times the spread. The points may hold
/// fluxes or residuals.
OutburstSearch find_outbursts(PointSpan points, double least_sigmas);

/// Takes the outbursts out, and lowers the weight of the samples by how much was taken: the profile
/// is rough, and a coma dilutes the `rotation_rms`.
void remove_outbursts(Points& points, std::span<const OutburstProfile> outbursts,
                      double rotation_rms);

}  // namespace cometnav::period
