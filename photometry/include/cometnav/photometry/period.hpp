// The rotation period from a light curve, with no first guess. The model is that of Castellini et
// al. (2015, section 4), for a scale K of each curve and a distance law and offset of each block:
//
//   F = K g(t) S(theta) / (1 + p t + q t^2) + o,   S = 1 + sum of a_n cos n theta + b_n sin n theta
//
// g is the known geometry: the inverse squares of the distances, and the H-G phase function.
// theta = 2 pi t / P - L(t), where L is the phase-angle bisector's longitude about the pole, or
// zero if that is not known. One axis and a steady rate are assumed. Where that does not fit, the
// summary says so, and gives the second period, the jump of the clock or the drift that does.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/photometry/light_curve.hpp"

namespace cometnav {

/// The frequencies `first * step_hz` to `last * step_hz`.
struct FrequencyGrid {
  double step_hz = 0;
  std::size_t first = 1;
  std::size_t last = 0;

  std::size_t size() const { return last < first ? 0 : last - first + 1; }
  double frequency_hz(std::size_t index) const {
    return static_cast<double>(first + index) * step_hz;
  }
};

/// At each frequency, the share of the weighted variance that a series of 1 to 6 harmonics
/// explains: the Lomb-Scargle periodogram with several terms and a floating mean. Its cost goes
/// with the samples plus the frequencies, not their product. Throws InputError.
std::vector<double> harmonic_periodogram(std::span<const double> time_s,
                                         std::span<const double> values,
                                         std::span<const double> sigmas, const FrequencyGrid& grid,
                                         int harmonics);

struct PeriodOptions {
  /// By default from 1 h, or less if the sampling is dense, to the length of the data.
  std::optional<double> shortest_period_s;
  std::optional<double> longest_period_s;
  /// Fewer are used unless the data call for them all.
  int max_harmonics = 12;
  /// The maxima a turn that settle a tie between aliases.
  int expected_maxima = 2;
  double clip_sigmas = 5;
  double false_alarm_limit = 1e-3;

  double slope_g = 0.11;
  /// Set these if the distances and phase angle, or the light time, are already taken out.
  bool fluxes_reduced = false;
  bool light_time_corrected = false;
  /// Takes the root of the flux for its sigma, as the paper does.
  bool photon_noise = false;
  /// The J2000 direction about which the body turns anticlockwise. Gives the sidereal period.
  std::optional<Eigen::Vector3d> pole;
  /// Which run of data, between gaps of 100 days, to use: from 1, or 0 for all as one. By default
  /// the one that gives the surest period, since the curve's shape differs from one to the next.
  std::optional<int> apparition;

  /// Throws InputError.
  void validate() const;
};

/// How the mean brightness is modelled, beyond the known geometry. The data choose.
enum class Baseline {
  level,         ///< A scale for each band and relative curve.
  distance_law,  ///< Those, and a straight flight past the body in each block.
  nightly,       ///< A scale for each curve and night.
};

struct PeriodAlias {
  double period_s = 0;
  /// To the period that was chosen: "chosen", "half", "twice", "daily", "other" and so on.
  std::string relation;
  int maxima = 0;
  int harmonics = 0;
  double residual_rms = 0;  ///< As a share of the flux.
  /// Twice the log of the odds against it, beside the best.
  double score = 0;
  bool tied = false;
};

/// One block, fitted alone.
struct BlockPeriod {
  double start_s = 0;
  double end_s = 0;
  std::size_t samples = 0;
  double synodic_period_s = 0;
  std::optional<double> sidereal_period_s;
  double sigma_s = 0;
  double flux_offset = 0;
  /// From the distance law, where it has a least distance: when, and its ratio to the distance
  /// at the middle of the block.
  std::optional<double> closest_approach_s;
  std::optional<double> impact_parameter_ratio;
};

struct FoldedSample {
  std::uint32_t sample = 0;  ///< An index into the light curve.
  bool rejected = false;
  double phase_turns = 0;
  /// The flux with all but the rotation taken out, and the fit's S there.
  double relative_flux = 0;
  double fit = 0;
};

/// A sudden brightening that then fades.
struct Outburst {
  double peak_s = 0;  ///< On the light curve's clock.
  double amplitude_mag = 0;
  double fading_s = 0;  ///< The time in which the excess falls by a factor of e.
};

/// A signal beside the rotation's: a tumbler's other motion, or a companion's.
struct SecondPeriod {
  double period_s = 0;  ///< Where aliases tie, the one with the expected maxima.
  double amplitude_mag = 0;
};

/// A step in the phase between two samples.
struct ClockJump {
  double after_s = 0;  ///< On the light curve's clock.
  double before_s = 0;
  /// What the later times are ahead by. Whole turns do not show, so it is within half of one.
  double size_s = 0;
};

enum class PeriodStatus { found, too_few_samples, constant, not_significant, too_short, no_fit };

struct PeriodSummary {
  PeriodStatus status = PeriodStatus::too_few_samples;
  std::string reason;  ///< Why none was found.
  std::vector<std::string> notes;

  double synodic_period_s = 0;  ///< The mean over the data.
  std::optional<double> sidereal_period_s;
  /// With geometry but no pole: how far the bisector's motion can put the sidereal period from
  /// the synodic, unless the body is seen from near a pole.
  std::optional<double> sidereal_within_s;
  /// The whole uncertainty, and its parts from the noise and from the curve's change of shape.
  double sigma_s = 0;
  double noise_sigma_s = 0;
  double shape_sigma_s = 0;
  /// Whether another alias fits as well.
  bool tie = false;
  double false_alarm_probability = 1;

  Baseline baseline = Baseline::level;
  std::vector<double> coefficients;  ///< a_1, b_1, a_2, ...
  /// Whether they were let change with the phase angle; they are then for the middle of its range.
  bool follows_phase_angle = false;
  int maxima = 0;
  double amplitude_mag = 0;
  double residual_rms = 0;  ///< As a share of the flux.

  std::vector<PeriodAlias> aliases;  ///< The chosen one, then the others from the best down.
  std::vector<BlockPeriod> blocks;   ///< If there are several: those of a turn and a half or more.
  std::vector<FoldedSample> folded;
  FrequencyGrid grid;
  std::vector<double> power;

  /// The number of the apparition that was used, or zero if all samples were.
  int apparition = 0;
  /// Across apparitions, the part of `sigma_s` that is for the turns between them.
  double turn_count_sigma_s = 0;
  /// These are taken out before the fit, and named in `notes`.
  std::vector<Outburst> outbursts;
  std::size_t placeholders = 0;

  /// Empty if one steady period fits. Otherwise it says how that fails, and `sigma_s` may not hold.
  std::string misfit;
  /// At most one of these explains the misfit. The first two are taken out before the fit.
  std::optional<SecondPeriod> second_period;
  std::optional<ClockJump> clock_jump;
  std::optional<double> period_rate_s_per_s;

  double period_s() const { return sidereal_period_s.value_or(synodic_period_s); }
  /// S at a phase of the rotation.
  double shape(double phase_turns) const;
};

/// Throws InputError for a curve or options that make no sense.
PeriodSummary find_period(const LightCurve& curve, const PeriodOptions& options = {});

}  // namespace cometnav
