#include "period/outbursts.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cometnav/internal/statistics.hpp"

#include "period/outliers.hpp"
#include "period/scatter.hpp"

namespace cometnav::period {
namespace {

constexpr Eigen::Index quiet_samples = 5;  // before an outburst, at least
constexpr Eigen::Index bright_samples = 4;

class OutburstFitter {
 public:
  /// The points are in order of time.
  explicit OutburstFitter(const Points& points)
      : time_s_(std::ssize(points)), values_(std::ssize(points)), trend_(std::ssize(points), 2) {
    for (Eigen::Index i = 0; i < time_s_.size(); ++i) {
      time_s_[i] = points[i].time_s;
      values_[i] = points[i].log_flux;
      scales_.push_back(points[i].scale);
    }
    trend_.col(0).setOnes();
    trend_.col(1) = time_s_.array() - time_s_.mean();
    trend_.colwise().normalize();
    values_ = without_trend(values_);
  }

  void subtract(const OutburstProfile& profile, double sign = 1) {
    values_ -= sign * without_trend(excesses(profile));
  }

  double spread() const {
    const double centre = median_of({values_.begin(), values_.end()});
    Eigen::VectorXd sizes = (values_.array() - centre).abs();
    return internal::sigma_per_median_size * internal::median(sizes);
  }

  /// Of no amplitude if there is none.
  OutburstProfile strongest() const {
    Trial best;
    const double span_s = time_s_[time_s_.size() - 1] - time_s_[0];
    for (int halvings = 1; halvings <= 9; ++halvings)
      scan_onsets(std::ldexp(span_s, -halvings), best);
    if (best.gain == 0) return {.amplitude = 0};
    best = judged(best);
    for (int round = 0; round < 40 && improve(best); ++round) {
    }
    const OutburstProfile& found = best.profile;
    const bool lasts =
        (excesses(found).array() > found.amplitude / 3 && values_.array() > found.amplitude / 6)
            .count() >= bright_samples;
    return lasts && rise_is_seen(best) ? found : OutburstProfile{.amplitude = 0};
  }

 private:
  struct Trial {
    Eigen::Index start = 0;
    Eigen::Index peak = 0;
    OutburstProfile profile;
    double gain = 0;  // in the sum of squares
  };

  Eigen::VectorXd without_trend(const Eigen::VectorXd& values) const {
    return values - trend_ * (trend_.transpose() * values);
  }

  Eigen::VectorXd excesses(const OutburstProfile& profile) const {
    return time_s_.unaryExpr([&](double time_s) { return profile.excess_at(time_s); });
  }

  // On one scale: a slow trend looks like an outburst wherever a new scale levels it anew.
  bool rise_is_seen(const Trial& trial) const {
    const auto mean_from = [&](Eigen::Index i, Eigen::Index step, Eigen::Index most) {
      double sum = 0;
      double count = 0;
      for (; i >= 0 && i < values_.size() && count < static_cast<double>(most); i += step) {
        if (scales_[i] != scales_[trial.peak]) continue;
        sum += values_[i];
        ++count;
      }
      return count > 1 ? sum / count : NAN;
    };
    return mean_from(trial.peak, 1, bright_samples) -
               mean_from(trial.start, -1, 2 * quiet_samples) >
           trial.profile.amplitude / 3;
  }

  // The sums over an exponential that starts at one sample follow from those of the next.
  void scan_onsets(double decay_s, Trial& best) const {
    const Eigen::Index count = time_s_.size();
    double overlap = 0;
    double squares = 0;
    Eigen::RowVector2d along_trend = Eigen::RowVector2d::Zero();
    for (Eigen::Index i = count - 1; i >= quiet_samples; --i) {
      const double kept = i + 1 < count ? std::exp((time_s_[i] - time_s_[i + 1]) / decay_s) : 0;
      overlap = values_[i] + kept * overlap;
      squares = 1 + kept * kept * squares;
      along_trend = trend_.row(i) + kept * along_trend;
      const double gain = overlap * overlap / std::max(0.1, squares - along_trend.squaredNorm());
      if (overlap > 0 && squares > bright_samples / 2.0 && gain > best.gain)
        best = {i - 1, i, {.decay_s = decay_s}, gain};
    }
  }

  Trial judged(Trial trial) const {
    trial.gain = 0;
    if (trial.start < quiet_samples - 1 || trial.peak <= trial.start ||
        trial.peak >= time_s_.size())
      return trial;
    OutburstProfile& profile = trial.profile;
    profile.start_s = time_s_[trial.start];
    profile.peak_s = time_s_[trial.peak];
    profile.amplitude = 1;
    if (profile.peak_s - time_s_[trial.start + 1] > profile.fading_s() / 4 ||
        profile.contrast > 1000 || profile.contrast < 0.1)
      return trial;
    const Eigen::VectorXd unit = without_trend(excesses(profile));
    profile.amplitude = std::max(0.0, unit.dot(values_)) / std::max(0.1, unit.squaredNorm());
    trial.gain = profile.amplitude * unit.dot(values_);
    return trial;
  }

  bool improve(Trial& best) const {
    const double before = best.gain;
    const auto consider = [&](auto change) {
      Trial trial = best;
      change(trial);
      if (trial = judged(trial); trial.gain > best.gain) best = trial;
    };
    for (const int step : {-4, -1, 1, 4}) {
      consider([&](Trial& trial) { trial.start += step; });
      consider([&](Trial& trial) { trial.peak += step; });
      consider([&](Trial& trial) { trial.profile.decay_s *= std::pow(1.05, step); });
      consider([&](Trial& trial) {
        const double fading_s = trial.profile.fading_s();
        trial.profile.contrast *= std::pow(1.5, step);
        trial.profile.decay_s *= fading_s / trial.profile.fading_s();
      });
    }
    return best.gain > 1.0001 * before;
  }

  Eigen::VectorXd time_s_;
  Eigen::VectorXd values_;
  Eigen::MatrixX2d trend_;  // orthonormal
  std::vector<std::uint32_t> scales_;
};

// Few enough, in order of time, and each scale about its median.
Points levelled_sequence(PointSpan all) {
  constexpr std::size_t enough = 1000;
  const double width_s =
      all.size() > 2 * enough ? typical_step_s(all) * static_cast<double>(all.size()) / enough : 0;
  Points points = thin(condense(all, width_s), 3 * enough);
  points = condense(points, 0, find_spikes(points, 5));
  for (const PointSpan series : series_of(points, Baseline::level)) {
    std::vector<double> values(series.size());
    std::ranges::transform(series, values.begin(), &Point::log_flux);
    const double level = median_of(std::move(values));
    for (Point& point : std::span(points).subspan(series.data() - points.data(), series.size()))
      point.log_flux -= level;
  }
  std::ranges::stable_sort(points, {}, &Point::time_s);
  return points;
}

}  // namespace

double OutburstProfile::excess_at(double time_s) const {
  if (time_s <= start_s) return 0;
  if (time_s < peak_s) return amplitude * (time_s - start_s) / (peak_s - start_s);
  return amplitude * std::log1p(contrast * std::exp((peak_s - time_s) / decay_s)) /
         std::log1p(contrast);
}

double OutburstProfile::fading_s() const {
  return decay_s * std::log(contrast / std::expm1(std::log1p(contrast) / std::numbers::e));
}

OutburstSearch find_outbursts(PointSpan points, double least_sigmas) {
  constexpr std::size_t fewest_samples = 40;
  constexpr std::size_t most_outbursts = 6;
  constexpr double least_amplitude = 0.1;
  const Points sequence = levelled_sequence(points);
  if (sequence.size() < fewest_samples || time_span(sequence).length_s() <= 0) return {};
  OutburstFitter fitter(sequence);
  std::vector<OutburstProfile> found;
  // The outbursts not yet found swell the spread, so each is judged again at the end.
  while (found.size() < most_outbursts) {
    const OutburstProfile next = fitter.strongest();
    fitter.subtract(next);
    found.push_back(next);
    if (next.amplitude < std::max(least_amplitude, 2 * fitter.spread())) break;
  }
  for (OutburstProfile& outburst : found) {
    if (found.size() == 1) break;
    fitter.subtract(outburst, -1);
    outburst = fitter.strongest();
    fitter.subtract(outburst);
  }
  // What is too weak to count must not lower the spread that the others are held against.
  std::ranges::sort(found, std::greater{}, &OutburstProfile::amplitude);
  while (!found.empty() &&
         found.back().amplitude < std::max(least_amplitude, least_sigmas * fitter.spread())) {
    fitter.subtract(found.back(), -1);
    found.pop_back();
  }
  std::ranges::sort(found, {}, &OutburstProfile::peak_s);
  return {found, fitter.spread()};
}

void remove_outbursts(Points& points, std::span<const OutburstProfile> outbursts,
                      double rotation_rms) {
  constexpr double profile_error = 0.1;
  const double scatter = unit_scatter(points);
  for (Point& point : points) {
    double excess = 0;
    for (const OutburstProfile& outburst : outbursts) excess += outburst.excess_at(point.time_s);
    point.log_flux -= excess;
    point.variance +=
        std::pow((profile_error * excess - rotation_rms * std::expm1(-excess)) / scatter, 2);
  }
}

}  // namespace cometnav::period
