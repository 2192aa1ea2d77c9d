#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/internal/random.hpp"

#include "attitude/refine.hpp"

namespace cometnav {
namespace {

// Random attitudes lie about 15 degrees apart at this count; the blur is of that order.
constexpr int searched_attitudes = 1200;
constexpr double search_blur = 0.3;
constexpr std::size_t most_readings_searched = 150;
// Spin rates are tried so densely that the angle is off by at most half of this at either end.
constexpr double rate_step_rad = 0.6;
constexpr int most_rates = 500;
constexpr std::size_t refined_starts = 12;
constexpr double distinct_start_rad = 0.45;

constexpr std::size_t least_informative_readings = 8;
constexpr double greatest_rejected_share = 0.3;
constexpr double rival_cost = 12;

double angle_between(const AttitudeState& a, const AttitudeState& b, double half_span_s) {
  const double cosine =
      (a.reference_from_lander.cwiseProduct(b.reference_from_lander).sum() - 1) / 2;
  return std::acos(std::clamp(cosine, -1.0, 1.0)) +
         std::abs(a.spin_rate_rad_s - b.spin_rate_rad_s) * half_span_s;
}

// Empty if there would be too many.
std::vector<double> rates_to_try(const std::optional<Spin>& spin, double half_span_s) {
  if (!spin) return {0};
  const double slowest = 2 * std::numbers::pi / spin->longest_s;
  const double fastest = 2 * std::numbers::pi / spin->shortest_s;
  const double count = std::floor((fastest - slowest) * half_span_s / rate_step_rad) + 1;
  std::vector<double> rates;
  for (int k = 0; k < count && count <= most_rates; ++k) {
    const double rate = std::lerp(slowest, fastest, (k + 0.5) / count);
    rates.insert(rates.end(), {rate, -rate});
  }
  return rates;
}

// The offset may be larger than the field, so the search gives each trial its own.
void take_up_offset(const AttitudeReadings& readings, const std::vector<ScalarReading>& some,
                    AttitudeState& state) {
  if (readings.scenario().field.offset_sigma_nt == 0) return;
  Eigen::Array3d misses_nt = Eigen::Array3d::Zero();
  Eigen::Array3d counts = Eigen::Array3d::Zero();
  for (const ScalarReading& reading : some) {
    if (reading.is_current()) continue;
    misses_nt(reading.source + 3) += reading.value - readings.ideal(state, reading);
    counts(reading.source + 3) += 1;
  }
  state.offset_nt += (misses_nt / counts.max(1)).matrix();
}

// The best few attitudes and rates of a coarse search, no two alike.
std::vector<AttitudeState> coarse_starts(const AttitudeReadings& readings,
                                         const std::vector<double>& rates) {
  internal::Random draws(1);
  std::vector<ScalarReading> some = readings.all();
  for (std::size_t k = 0; k < std::min(some.size(), most_readings_searched); ++k) {
    std::swap(some[k],
              some[k + static_cast<std::size_t>(draws.uniform(0, 1) *
                                                static_cast<double>(some.size() - k - 1))]);
  }
  some.resize(std::min(some.size(), most_readings_searched));

  std::vector<std::pair<double, AttitudeState>> trials(searched_attitudes);
  for (auto& [cost, state] : trials) {
    const Eigen::Vector3d part = draws.normal_vector();
    cost = INFINITY;
    state = {Eigen::Quaterniond(draws.normal(), part.x(), part.y(), part.z()).normalized().matrix(),
             0, Eigen::VectorXd::Ones(std::ssize(readings.scenario().panels))};
  }
  tbb::parallel_for(std::size_t{0}, trials.size(), [&](std::size_t k) {
    AttitudeState state = trials[k].second;
    for (const double rate : rates) {
      state.spin_rate_rad_s = rate;
      take_up_offset(readings, some, state);
      double cost = axis_prior_cost(readings.scenario(), state, search_blur);
      for (const ScalarReading& reading : some)
        cost += readings.judge(state, reading, search_blur).cost;
      if (cost < trials[k].first) trials[k] = {cost, state};
    }
  });
  std::ranges::stable_sort(trials, {}, [](const auto& trial) { return trial.first; });

  std::vector<AttitudeState> starts;
  for (const auto& trial : trials) {
    const auto is_near = [&](const AttitudeState& start) {
      return angle_between(start, trial.second, readings.half_span_s()) < distinct_start_rad;
    };
    if (starts.size() < refined_starts && std::ranges::none_of(starts, is_near))
      starts.push_back(trial.second);
  }
  return starts;
}

// Fills in the residuals. Returns the factor on the variance: for residuals larger than stated, and
// for errors that last, (1 + r) / (1 - r) with r their correlation from one reading to the next.
double note_residuals(const AttitudeReadings& readings, const AttitudeState& state,
                      AttitudeFit& fit) {
  std::map<int, double> earlier;
  double squares = 1e-12;
  double products = 0;
  std::size_t informative = 0;
  std::size_t rejected = 0;
  for (const ScalarReading& reading : readings.all()) {
    const AttitudeFit::Use use = readings.judge(state, reading, 0).use;
    const double fitted = readings.shaded(reading, readings.ideal(state, reading), use);
    fit.residuals.push_back({readings.middle() + reading.time_s,
                             readings.name_of_source(reading.source), reading.value, fitted, use});
    rejected += use == AttitudeFit::Use::rejected ? 1 : 0;
    const bool is_flat =
        reading.is_current() &&
        (reading.value < 3 * reading.sigma || fitted == readings.scenario().currents.saturation_a);
    if (use == AttitudeFit::Use::rejected || is_flat) continue;
    const double miss = (reading.value - fitted) / reading.sigma;
    squares += miss * miss;
    products += miss * std::exchange(earlier[reading.source], miss);
    ++informative;
  }
  if (static_cast<double>(rejected) >
      greatest_rejected_share * static_cast<double>(rejected + informative)) {
    fit.failure = fmt::format(
        "no attitude fits: {} of the {} telling readings are over 4 sigmas off; check the sigmas, "
        "the panels and the spin",
        rejected, rejected + informative);
  } else if (informative < least_informative_readings) {
    fit.failure = fmt::format("only {} readings tell of the attitude, and {} are needed",
                              informative, least_informative_readings);
  }
  fit.residual_sigmas =
      std::sqrt(squares / static_cast<double>(std::max<std::size_t>(informative, 1)));
  const double lasting = std::clamp(products / squares, 0.0, 0.98);
  return std::max(1.0, fit.residual_sigmas * fit.residual_sigmas) * (1 + lasting) / (1 - lasting);
}

}  // namespace

AttitudeFit fit_attitude(const AttitudeScenario& scenario, const Interval& window) {
  const AttitudeReadings readings(scenario, window);
  AttitudeFit fit{.time = readings.middle()};
  const std::vector<double> rates = rates_to_try(scenario.spin, readings.half_span_s());
  if (readings.all().empty() || rates.empty()) {
    fit.failure =
        rates.empty()
            ? "too many turns may fit in this window: shorten it, or narrow the range of periods"
            : "there are no readings";
    return fit;
  }
  const std::vector<AttitudeState> starts = coarse_starts(readings, rates);
  std::vector<RefinedAttitude> found(starts.size());
  tbb::parallel_for(std::size_t{0}, starts.size(),
                    [&](std::size_t k) { found[k] = refine_attitude(readings, starts[k]); });
  std::ranges::stable_sort(found, {}, &RefinedAttitude::cost);

  const RefinedAttitude& best = found.front();
  const double factor = note_residuals(readings, best.state, fit);
  if (!std::isfinite(best.cost)) fit.failure = "the fit did not converge";
  fit.reference_from_lander = best.state.reference_from_lander;
  fit.covariance_rad2 = factor * best.covariance.topLeftCorner<3, 3>();
  fit.spin_rate_rad_s = best.state.spin_rate_rad_s;
  fit.spin_rate_sigma_rad_s = std::sqrt(factor * best.covariance(3, 3));
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  axes.computeDirect(fit.covariance_rad2);
  fit.weakest_axis = axes.eigenvectors().col(2);
  fit.weakest_sigma_rad = std::sqrt(axes.eigenvalues()(2));
  for (const RefinedAttitude& other : found) {
    const double apart_rad = angle_between(best.state, other.state, readings.half_span_s());
    const bool is_rival = other.cost < best.cost + factor * rival_cost &&
                          apart_rad > std::max(4 * fit.weakest_sigma_rad, 0.05);
    if (is_rival && !fit.rival_rad) fit.rival_rad = std::min(apart_rad, std::numbers::pi);
  }
  return fit;
}

}  // namespace cometnav
