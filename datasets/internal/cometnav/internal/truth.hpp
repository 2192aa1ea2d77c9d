// Holds what was measured in generated frames against their truth.
#pragma once

#include <span>
#include <vector>

#include "cometnav/landmarks/finder.hpp"

namespace cometnav {

class TruthScore {
 public:
  /// `found` is of a matched frame.
  void add(const FinderSummary& found, std::span<const Landmark> landmarks, const View& truth);

  /// Measured less true: the sample, then the line, of each observation.
  std::span<const double> errors_px() const { return errors_px_; }
  /// The same, each over its stated sigma.
  std::span<const double> errors_sigmas() const { return errors_sigmas_; }

  double rms_px() const;
  double rms_sigmas() const;
  /// Of the fitted camera positions.
  double position_rms_m() const;

 private:
  std::vector<double> errors_px_;
  std::vector<double> errors_sigmas_;
  std::vector<double> position_errors_m_;
};

}  // namespace cometnav
