// A jump of the clock, and a period that drifts.
#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>
#include <numeric>

#include "period/misfit.hpp"
#include "period/shape.hpp"

namespace cometnav::period {
namespace {

constexpr double whole_turn_rad = 2 * std::numbers::pi;

struct JumpTrial {
  double cost = std::numeric_limits<double>::infinity();
  double time_s = 0;
  double extra_hz = 0;
  double early_rad = 0;
  double late_rad = 0;
};

// Slides a fit's shape along the samples before and after every possible time. The frequency is
// varied too, since a fit with no jump bends its own to share the step out.
class JumpScan {
 public:
  JumpScan(const CurveModel& model, const Fit& fit) : frequency_hz_(fit.frequency_hz) {
    for (Point point : model.points()) {
      const CurveModel::Parts parts = model.parts(point, fit.x);
      point.log_flux =
          std::log(std::max(1e-3, (std::exp(point.log_flux) - parts.offset) / parts.mean));
      points_.push_back(point);
    }
    std::ranges::stable_sort(points_, {}, &Point::time_s);
    for (std::size_t k = 0; k < shape_.size(); ++k) {
      const double angle_rad = whole_turn_rad * static_cast<double>(k) / steps;
      shape_[k] = std::log(std::max(1e-3, shape_at(model.coefficients(fit.x), angle_rad)));
    }
  }

  JumpTrial best() const {
    JumpTrial best;
    const double span_s = time_span(points_).length_s();
    for (int twentieths = -20; twentieths <= 20; ++twentieths)
      scan(twentieths / (20 * span_s), best);
    return best;
  }

 private:
  static constexpr std::size_t slides = 48;
  static constexpr std::size_t steps = 4 * slides;
  using Costs = Eigen::Array<double, slides, 1>;

  Costs costs_at(const Point& point, double extra_hz) const {
    const double turns =
        (frequency_hz_ + extra_hz) * point.time_s - point.longitude_rad / whole_turn_rad;
    const auto first = static_cast<std::size_t>(std::lround((turns - std::floor(turns)) * steps));
    const Eigen::Map<const Costs, 0, Eigen::InnerStride<steps / slides>> slid(&shape_[first]);
    return (slid - point.log_flux).square() / point.variance;
  }

  void scan(double extra_hz, JumpTrial& best) const {
    constexpr std::size_t fewest_a_side = 8;
    Costs all = Costs::Zero();
    for (const Point& point : points_) all += costs_at(point, extra_hz);
    Costs early = Costs::Zero();
    for (std::size_t i = 0; i + fewest_a_side < points_.size(); ++i) {
      early += costs_at(points_[i], extra_hz);
      if (i + 1 < fewest_a_side || early.minCoeff() + (all - early).minCoeff() >= best.cost)
        continue;
      int before = 0;
      int after = 0;
      const double cost = early.minCoeff(&before) + (all - early).minCoeff(&after);
      best = {cost, std::midpoint(points_[i].time_s, points_[i + 1].time_s), extra_hz,
              whole_turn_rad * before / slides, whole_turn_rad * after / slides};
    }
  }

  double frequency_hz_;
  Points points_;                          // with the baseline taken out, in order of time
  std::array<double, 2 * steps> shape_{};  // its log, over two turns
};

// A model with this term, and a start for it from a fit with any or none.
std::pair<CurveModel, CurveModel::Parameters> with_phase_term(const CurveModel& from,
                                                              const Fit& fit, const PhaseTerm& term,
                                                              double size_rad) {
  ModelSettings settings = from.settings();
  settings.phase_term = term;
  CurveModel model(from.points(), settings);
  CurveModel::Parameters x(model.frequency_index() + 1 + 2 * fit.harmonics);
  x << fit.x.head(model.phase_term_index()), size_rad, fit.x.tail(1 + 2 * fit.harmonics);
  return {std::move(model), x};
}

void slide_shape(CurveModel::Parameters& x, int harmonics, double angle_rad) {
  auto coefficients = x.tail(2 * harmonics);
  for (int n = 1; n <= harmonics; ++n) {
    const std::complex<double> slid =
        std::complex(coefficients[2 * n - 2], coefficients[2 * n - 1]) *
        std::polar(1.0, -n * angle_rad);
    coefficients.segment(2 * n - 2, 2) << slid.real(), slid.imag();
  }
}

}  // namespace

// The first shape is smeared by the jump, so the scan is repeated with a sharper one.
std::optional<Rival> with_clock_jump(const Rival& steady, const PeriodOptions& options) {
  const double price_of_looking = 2 * std::log(static_cast<double>(steady.model.points().size()));
  std::optional<Rival> best;
  for (int round = 0; round < 2; ++round) {
    const Rival& last = best ? *best : steady;
    const JumpTrial trial = JumpScan(last.model, last.fit).best();
    if (!std::isfinite(trial.cost)) break;
    // Where the two maxima are alike, only a fit can tell a step from one half a turn longer.
    std::optional<Rival> better;
    for (const double half_rad : {0.0, std::numbers::pi}) {
      auto [model, x] = with_phase_term(last.model, last.fit, {PhaseTerm::Kind::jump, trial.time_s},
                                        trial.late_rad - trial.early_rad + half_rad);
      slide_shape(x, last.fit.harmonics, trial.early_rad);
      x[model.frequency_index()] += trial.extra_hz;
      const Fit fit = choose_harmonics(model, fit_from(model, x), 2, options.max_harmonics);
      Rival rival = settled_rival(std::move(model), fit, price_of_looking);
      if (!better || rival.score < better->score) better = std::move(rival);
    }
    if (!best || better->score < best->score) best = std::move(better);
    if (!(best->score < steady.score)) break;
  }
  return best;
}

Rival with_drifting_period(const Rival& steady) {
  const PhaseTerm term{PhaseTerm::Kind::drift, time_span(steady.model.points()).length_s() / 2};
  auto [model, x] = with_phase_term(steady.model, steady.fit, term, 0);
  Fit best = fit_from(model, x);
  for (const double size_rad : {-2, -1, 1, 2}) {
    x[model.phase_term_index()] = size_rad;
    if (const Fit fit = fit_from(model, x, 10); fit.score < best.score) best = fit;
  }
  return settled_rival(std::move(model), best);
}

}  // namespace cometnav::period
