// The model of period.hpp on one set of points, fitted to the logarithm of the flux.
#pragma once

#include <optional>
#include <vector>

#include <Eigen/Core>

#include "cometnav/odcore/damped_solver.hpp"

#include "period/noise.hpp"
#include "period/points.hpp"

namespace cometnav::period {

/// A term added to the phase, whose size in radians is fitted.
struct PhaseTerm {
  /// A step at `time_s`, or a parabola that rises by its size from zero time to `time_s`.
  enum class Kind { jump, drift };
  Kind kind = Kind::jump;
  double time_s = 0;

  double at(double point_s) const {
    if (kind == Kind::jump) return point_s > time_s ? 1 : 0;
    return point_s * point_s / (time_s * time_s) - 1.0 / 3;  // of zero mean
  }
};

struct ModelSettings {
  Baseline baseline = Baseline::level;
  bool offsets = false;
  /// The rms of the variation. It sizes a weak prior, which keeps the harmonics from swinging
  /// wildly across phases that have no data.
  double signal_rms = 1;
  /// How many harmonics change in step with the phase angle, and the sigma of that change's prior.
  int lit_harmonics = 0;
  double lighting_sigma = 1;
  std::optional<PhaseTerm> phase_term;
};

/// The harmonics of real bodies fall off beyond the second: by this factor, for the coefficient
/// at `index` among a_1, b_1, a_2, ...
double harmonic_falloff(Eigen::Index index);

class CurveModel {
 public:
  using Index = Eigen::Index;
  /// The log of each series' scale; where they are fitted, p, q and the offset of each block, the
  /// phase term and the coefficients' changes with the lighting; the synodic frequency; and the
  /// coefficients of any number of harmonics.
  using Parameters = Eigen::VectorXd;

  /// The flux of a point is `mean * (S(angle_rad) + change) + offset`.
  struct Parts {
    double mean = 0;
    double offset = 0;
    double angle_rad = 0;
    double change = 0;
  };

  CurveModel(Points points, const ModelSettings& settings);

  const Points& points() const { return points_; }
  const ModelSettings& settings() const { return settings_; }
  const Whitening& whitening() const { return whitening_; }
  const NoiseModel& noise() const { return noise_; }
  void set_noise(const NoiseModel& noise);

  Index frequency_index() const { return frequency_index_; }
  Index phase_term_index() const { return lighting_index() - 1; }
  int harmonics(const Parameters& x) const {
    return static_cast<int>((x.size() - frequency_index_) / 2);
  }
  std::span<const double> coefficients(const Parameters& x) const {
    return {x.data() + frequency_index_ + 1, x.data() + x.size()};
  }
  std::span<const double> lighting_changes(const Parameters& x) const {
    return {x.data() + lighting_index(), x.data() + frequency_index_};
  }
  /// Each series at its mean, and no harmonics.
  Parameters flat() const;
  /// The baseline of a model that differs from this one only in having no offsets.
  Parameters with_zero_offsets(const Parameters& x) const;
  /// Drops the highest harmonics, or adds some of zero size.
  Parameters with_harmonics(const Parameters& x, int harmonics) const;

  /// Whether the model has the scale that this point, which need not be its own, calls for.
  bool covers(const Point& point) const;
  Parts parts(const Point& point, const Parameters& x) const;
  /// Infinite where the model's flux is not positive.
  double residual(const Point& point, const Parameters& x) const;
  std::vector<double> residuals(const Parameters& x) const;
  /// Fills in the offset and the closest approach of a model of one block.
  void describe_block(const Parameters& x, BlockPeriod& described) const;

  /// The whitened sum of squares, with the priors.
  double cost(const Parameters& x) const;
  /// With `drifting`, each coefficient also gets a steady rate of change, as further parameters.
  void linearise(const Parameters& x, Srif& filter, bool drifting = false) const;

 private:
  struct Block {
    Index first = -1;  // of its parameters
    TimeSpan span;
    double log_faintest = 0;  // the unit of its offset
  };

  Index lighting_index() const { return frequency_index_ - 2 * settings_.lit_harmonics; }
  bool has_law() const { return settings_.baseline == Baseline::distance_law; }
  Index offset_index(const Block& block) const { return block.first + (has_law() ? 2 : 0); }
  double partials(const Point& point, const Parameters& x, Eigen::RowVectorXd& row) const;
  /// The inverse of its prior's sigma, or zero.
  double prior_weight(Index parameter) const;

  Points points_;
  ModelSettings settings_;
  std::vector<Index> series_;  // the parameter of each label
  std::vector<Block> blocks_;  // by label
  Index frequency_index_ = 0;
  NoiseModel noise_;
  Whitening whitening_;
  std::vector<double> baseline_weights_;
};

}  // namespace cometnav::period
