#include "period/curve_model.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>

#include "period/shape.hpp"

namespace cometnav::period {
namespace {

constexpr double turn_rad = 2 * std::numbers::pi;
constexpr double impossible = std::numeric_limits<double>::infinity();

// From -1 to 1 over the span.
double scaled_time(const TimeSpan& span, double time_s) {
  return span.length_s() > 0 ? 2 * (time_s - span.middle_s()) / span.length_s() : 0;
}

}  // namespace

double harmonic_falloff(Eigen::Index index) {
  const Eigen::Index order = index / 2 + 1;
  return std::max(1.0, static_cast<double>(order) / 2);
}

CurveModel::CurveModel(Points points, const ModelSettings& settings)
    : points_(std::move(points)),
      settings_(settings),
      series_(points_.back().series(settings.baseline) + 1, -1),
      blocks_(points_.back().block + 1) {
  for (const PointSpan series : series_of(points_, settings.baseline)) {
    series_[series.front().series(settings.baseline)] = std::ssize(baseline_weights_);
    baseline_weights_.push_back(0);
  }
  for (const PointSpan own : blocks_of(points_)) {
    Block& block = blocks_[own.front().block];
    block = {std::ssize(baseline_weights_), time_span(own), impossible};
    for (const Point& point : own) {
      block.log_faintest = std::min(block.log_faintest, point.log_flux + point.log_gain);
    }
    if (has_law()) baseline_weights_.insert(baseline_weights_.end(), 2, 0.1);
    if (settings.offsets) baseline_weights_.push_back(1);
  }
  if (settings.phase_term) baseline_weights_.push_back(0.01);
  for (int k = 0; k < 2 * settings.lit_harmonics; ++k) {
    baseline_weights_.push_back(harmonic_falloff(k) / settings.lighting_sigma);
  }
  frequency_index_ = std::ssize(baseline_weights_);
  set_noise({.white_sigma = std::max(least_noise, 0.3 * settings.signal_rms)});
}

void CurveModel::set_noise(const NoiseModel& noise) {
  noise_ = noise;
  whitening_ = whitening_for(points_, settings_.baseline, noise);
}

CurveModel::Parameters CurveModel::flat() const {
  Parameters x = Parameters::Zero(frequency_index_ + 1);
  Index index = 0;
  for (const PointSpan series : series_of(points_, settings_.baseline)) {
    for (const Point& point : series) x[index] += point.log_flux;
    x[index++] /= static_cast<double>(series.size());
  }
  return x;
}

CurveModel::Parameters CurveModel::with_zero_offsets(const Parameters& x) const {
  std::vector<double> values(x.begin(), x.end());
  for (const Block& block : blocks_) {
    if (settings_.offsets && block.first >= 0)
      values.insert(values.begin() + offset_index(block), 0);
  }
  return Parameters::Map(values.data(), std::ssize(values));
}

CurveModel::Parameters CurveModel::with_harmonics(const Parameters& x, int harmonics) const {
  Parameters resized = Parameters::Zero(frequency_index_ + 1 + 2 * harmonics);
  const Index kept = std::min(x.size(), resized.size());
  resized.head(kept) = x.head(kept);
  return resized;
}

bool CurveModel::covers(const Point& point) const {
  const std::uint32_t label = point.series(settings_.baseline);
  return label < series_.size() && series_[label] >= 0;
}

CurveModel::Parts CurveModel::parts(const Point& point, const Parameters& x) const {
  const Block& block = blocks_[point.block];
  Parts parts{.mean = std::exp(x[series_[point.series(settings_.baseline)]]),
              .angle_rad = turn_rad * x[frequency_index_] * point.time_s - point.longitude_rad};
  if (settings_.phase_term)
    parts.angle_rad += x[phase_term_index()] * settings_.phase_term->at(point.time_s);
  if (has_law()) {
    const double time = scaled_time(block.span, point.time_s);
    parts.mean /= 1 + (x[block.first] + x[block.first + 1] * time) * time;
  }
  if (settings_.offsets)
    parts.offset = x[offset_index(block)] * std::exp(block.log_faintest - point.log_gain);
  if (settings_.lit_harmonics > 0) {
    parts.change = point.lighting * (shape_at(lighting_changes(x), parts.angle_rad) - 1);
  }
  return parts;
}

double CurveModel::residual(const Point& point, const Parameters& x) const {
  const auto [mean, offset, angle_rad, change] = parts(point, x);
  const double flux = mean * (shape_at(coefficients(x), angle_rad) + change) + offset;
  return mean > 0 && flux > 0 ? point.log_flux - std::log(flux) : impossible;
}

std::vector<double> CurveModel::residuals(const Parameters& x) const {
  std::vector<double> values(points_.size());
  std::ranges::transform(points_, values.begin(),
                         [&](const Point& point) { return residual(point, x); });
  return values;
}

// The square of the distance goes as 1 + p t + q t^2, and is least at t = -p / 2q.
void CurveModel::describe_block(const Parameters& x, BlockPeriod& described) const {
  const Block& block = blocks_.back();
  if (settings_.offsets)
    described.flux_offset = x[offset_index(block)] * std::exp(block.log_faintest);
  if (!has_law()) return;
  const double p = x[block.first];
  const double q = x[block.first + 1];
  if (4 * q <= p * p) return;
  described.closest_approach_s = block.span.middle_s() - p / (2 * q) * block.span.length_s() / 2;
  described.impact_parameter_ratio = std::sqrt(1 - p * p / (4 * q));
}

double CurveModel::prior_weight(Index parameter) const {
  if (parameter < frequency_index_) return baseline_weights_[parameter];
  if (parameter == frequency_index_) return 0;
  return harmonic_falloff(parameter - frequency_index_ - 1) / (2 * settings_.signal_rms);
}

double CurveModel::cost(const Parameters& x) const {
  double squares = 0;
  double state = 0;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    double value = residual(points_[i], x);
    if (!std::isfinite(value)) return impossible;
    whitening_.steps[i].apply(value, state);
    squares += value * value;
  }
  for (Index k = 0; k < x.size(); ++k) squares += std::pow(x[k] * prior_weight(k), 2);
  return squares;
}

// Returns the residual.
double CurveModel::partials(const Point& point, const Parameters& x,
                            Eigen::RowVectorXd& row) const {
  const auto [mean, offset, angle_rad, change] = parts(point, x);
  const std::complex<double> turn = std::polar(1.0, angle_rad);
  double shape = 1;
  double slope = 0;
  const auto add_harmonics = [&](Index first, Index end, double size) {
    std::complex<double> wave = size * turn;
    double order = 1;
    for (Index k = first; k < end; k += 2, wave *= turn, ++order) {
      shape += x[k] * wave.real() + x[k + 1] * wave.imag();
      slope += order * (x[k + 1] * wave.real() - x[k] * wave.imag());
      row[k] = wave.real();
      row[k + 1] = wave.imag();
    }
  };
  row.setZero();
  add_harmonics(frequency_index_ + 1, x.size(), 1);
  add_harmonics(lighting_index(), frequency_index_, point.lighting);
  row[frequency_index_] = slope * turn_rad * point.time_s;
  if (settings_.phase_term)
    row[phase_term_index()] = slope * settings_.phase_term->at(point.time_s);
  row[series_[point.series(settings_.baseline)]] = shape;
  const Block& block = blocks_[point.block];
  if (has_law()) {
    const double time = scaled_time(block.span, point.time_s);
    row[block.first] = -shape * time / (1 + (x[block.first] + x[block.first + 1] * time) * time);
    row[block.first + 1] = row[block.first] * time;
  }
  if (settings_.offsets)
    row[offset_index(block)] = std::exp(block.log_faintest - point.log_gain) / mean;
  const double flux = mean * shape + offset;
  row *= mean / flux;
  return point.log_flux - std::log(flux);
}

void CurveModel::linearise(const Parameters& x, Srif& filter, bool drifting) const {
  constexpr Index batch = 64;
  const Index count = filter.parameters();
  const Index terms = x.size() - frequency_index_ - 1;
  const TimeSpan span = drifting ? time_span(points_) : TimeSpan{};
  Eigen::MatrixXd rows(batch, count + 1);
  Eigen::RowVectorXd row(count + 1);
  Eigen::RowVectorXd state = Eigen::RowVectorXd::Zero(count + 1);
  Index filled = 0;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const double observed_less_computed = partials(points_[i], x, row);
    row[count] = observed_less_computed;
    if (drifting) {
      row.segment(x.size(), terms) =
          scaled_time(span, points_[i].time_s) * row.segment(x.size() - terms, terms);
    }
    whitening_.steps[i].apply(row, state);
    rows.row(filled++) = row;
    if (filled < batch && i + 1 < points_.size()) continue;
    filter.add(rows.topLeftCorner(filled, count), rows.col(count).head(filled));
    filled = 0;
  }
  for (Index k = 0; k < count; ++k) {
    const bool is_rate = k >= x.size();
    const double weight = prior_weight(is_rate ? k - terms : k);
    if (weight > 0) filter.add_prior(k, is_rate ? 0 : -x[k], 1 / weight);
  }
}

}  // namespace cometnav::period
