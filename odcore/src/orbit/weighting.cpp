#include "orbit/weighting.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/internal/statistics.hpp"

namespace cometnav {
namespace {

constexpr double negligible_rescaling = 0.02;

// What is edited as a whole: a position, a direction, a tracking point, or one landmark in one
// image.
struct Reading {
  const Measurement& measurement;
  std::size_t sighting;
  std::size_t first;
  std::size_t size;
};

template <typename Visit>
void for_each_reading(const OrbitModel& model, const Visit& visit) {
  for (const Arc& arc : model.arcs) {
    for (const Measurement& measurement : arc.measurements) {
      const std::size_t first = measurement.first_residual;
      for (std::size_t k = 0; k < measurement.landmarks.size(); ++k)
        visit(Reading{measurement, k, first + 2 * k, 2});
      if (measurement.kind != Measurement::Kind::image)
        visit(Reading{measurement, 0, first,
                      static_cast<std::size_t>(model.components(measurement))});
    }
  }
}

// Where the residuals of a group or a pass lie, and how widely, in stated sigmas.
struct Scatter {
  double centre = 0;
  double unit = 0;
};

// While outliers still pull the fit, the scatter is wide and only the worst of them go. A pass may
// be off as a whole, as before its bias is solved for.
std::vector<Scatter> scatters_of(const OrbitModel& model, const Evaluation& fit,
                                 const Weights& weights) {
  std::vector<std::vector<double>> values(weights.sigma_scales.size());
  for_each_reading(model, [&](const Reading& reading) {
    for (std::size_t k = reading.first; k < reading.first + reading.size; ++k) {
      if (std::isfinite(fit.whitened[k]))
        values[reading.measurement.weighting].push_back(fit.whitened[k]);
    }
  });
  std::vector<Scatter> scatters;
  for (std::size_t set = 0; set < values.size(); ++set) {
    Scatter& scatter = scatters.emplace_back(Scatter{0, weights.sigma_scales[set]});
    if (values[set].empty()) continue;
    if (set >= model.run.measurements.size()) scatter.centre = internal::median(values[set]);
    for (double& value : values[set]) value = std::abs(value - scatter.centre);
    scatter.unit =
        std::max(scatter.unit, internal::sigma_per_median_size * internal::median(values[set]));
  }
  return scatters;
}

bool edit(const OrbitModel& model, const Editing& editing, const Evaluation& fit,
          Weights& weights) {
  const std::vector<Scatter> scatters = scatters_of(model, fit, weights);
  bool changed = false;
  for_each_reading(model, [&](const Reading& reading) {
    const bool was_edited = weights.edited[reading.first];
    const Scatter& scatter = scatters[reading.measurement.weighting];
    const double limit =
        scatter.unit * (was_edited ? editing.restore_sigmas : editing.reject_sigmas);
    const double* first = &fit.whitened[reading.first];
    const bool is_edited = !std::all_of(first, first + reading.size, [&](double value) {
      return std::abs(value - scatter.centre) <= limit;
    });
    for (std::size_t k = 0; k < reading.size; ++k) weights.edited[reading.first + k] = is_edited;
    changed |= is_edited != was_edited;
  });
  return changed;
}

// Of the residuals in use, over their sigmas as scaled.
struct SquareSum {
  double squares = 0;
  double count = 0;

  void add(const Reading& reading, const Evaluation& fit, const Weights& weights) {
    if (weights.edited[reading.first]) return;
    for (std::size_t k = reading.first; k < reading.first + reading.size; ++k) {
      squares += std::pow(fit.whitened[k] / weights.sigma_scales[reading.measurement.weighting], 2);
      ++count;
    }
  }
  double rms() const { return std::sqrt(squares / std::max(1.0, count)); }
};

bool reweight(const OrbitModel& model, const Reweighting& wanted, const Evaluation& fit,
              Weights& weights) {
  std::vector<SquareSum> sums(weights.sigma_scales.size());
  std::vector<std::uint32_t> groups(sums.size());
  for_each_reading(model, [&](const Reading& reading) {
    sums[reading.measurement.weighting].add(reading, fit, weights);
    groups[reading.measurement.weighting] = reading.measurement.group;
  });
  bool changed = false;
  for (std::size_t set = 0; set < sums.size(); ++set) {
    double& scale = weights.sigma_scales[set];
    const double fitting =
        std::max(wanted.least_scale * model.run.measurements[groups[set]].sigma_scale,
                 scale * sums[set].rms() / wanted.target_rms);
    if (sums[set].count == 0 || std::abs(fitting / scale - 1) < negligible_rescaling) continue;
    scale = fitting;
    changed = true;
  }
  return changed;
}

// The first component's type, each one's sigma, and what turns both into the residuals' unit.
struct ReadingScale {
  Residual::Type type;
  Eigen::Vector3d sigmas;
  double to_unit = 1;
};

ReadingScale scale_of(const OrbitModel& model, const Reading& reading) {
  const Measurement& measurement = reading.measurement;
  const MeasurementGroup& group = model.run.measurements[measurement.group];
  const auto sigmas = [](const Eigen::Matrix2d& covariance) {
    return Eigen::Vector3d(std::sqrt(covariance(0, 0)), std::sqrt(covariance(1, 1)), 0);
  };
  if (measurement.kind == Measurement::Kind::position)
    return {Residual::Type::x, group.positions[measurement.index].sigma_m};
  if (measurement.kind == Measurement::Kind::direction) {
    return {Residual::Type::ra, sigmas(group.directions[measurement.index].covariance_rad2),
            1 / arcsec_rad};
  }
  if (measurement.kind == Measurement::Kind::tracking) {
    const TrackedPoint& tracked = model.tracking->points[measurement.index];
    const Observable observable = model.tracking->series_of(tracked).observable;
    const Eigen::Vector3d all = Eigen::Vector3d::Constant(tracked.sigma);
    if (is_range(observable)) return {Residual::Type::range, all};
    if (is_doppler(observable)) return {Residual::Type::doppler, all};
    if (observable == Observable::delta_dor_s) return {Residual::Type::delta_dor, all, 1e9};
    return {Residual::Type::astrometry_ra, all, 1 / arcsec_rad};
  }
  const ImageObservation& image = model.image(measurement);
  return {Residual::Type::landmark_x, sigmas(image.landmarks[reading.sighting].plane_covariance),
          1 / image.pixel_rad};
}

}  // namespace

std::string_view name_of(Residual::Type type) {
  constexpr std::string_view names[] = {
      "x",          "y",     "z",       "ra",        "dec",           "landmark_x",
      "landmark_y", "range", "doppler", "delta_dor", "astrometry_ra", "astrometry_dec"};
  return names[static_cast<int>(type)];
}

std::string_view unit_of(Residual::Type type) {
  constexpr std::string_view units[] = {"m",  "m", "m",   "arcsec", "arcsec", "px",
                                        "px", "m", "m/s", "ns",     "arcsec", "arcsec"};
  return units[static_cast<int>(type)];
}

bool odcore::revise_weights(const OrbitModel& model, const Evaluation& fit, Weights& weights) {
  const bool edited = model.run.editing && edit(model, *model.run.editing, fit, weights);
  const bool reweighted =
      model.run.reweighting && reweight(model, *model.run.reweighting, fit, weights);
  return edited || reweighted;
}

std::vector<GroupFit> odcore::fit_of_groups(const OrbitModel& model, const Evaluation& fit,
                                            const Weights& weights) {
  std::vector<GroupFit> groups;
  for (const MeasurementGroup& group : model.run.measurements)
    groups.push_back({.name = group.name,
                      .sigma_scale = weights.sigma_scales[groups.size()],
                      .largest_sigma_scale = weights.sigma_scales[groups.size()]});
  std::vector<SquareSum> sums(groups.size());
  for_each_reading(model, [&](const Reading& reading) {
    GroupFit& group = groups[reading.measurement.group];
    ++(weights.edited[reading.first] ? group.edited : group.used);
    sums[reading.measurement.group].add(reading, fit, weights);
    group.largest_sigma_scale =
        std::max(group.largest_sigma_scale, weights.sigma_scales[reading.measurement.weighting]);
  });
  for (std::size_t group = 0; group < groups.size(); ++group)
    groups[group].normalised_rms = sums[group].rms();
  return groups;
}

std::vector<Residual> odcore::list_residuals(const OrbitModel& model, const Evaluation& fit,
                                             const Weights& weights) {
  std::vector<Residual> residuals;
  residuals.reserve(model.residuals);
  for_each_reading(model, [&](const Reading& reading) {
    const Measurement& measurement = reading.measurement;
    const auto [type, sigmas, to_unit] = scale_of(model, reading);
    const TrackedPoint* tracked = measurement.kind == Measurement::Kind::tracking
                                      ? &model.tracking->points[measurement.index]
                                      : nullptr;
    for (std::size_t k = 0; k < reading.size; ++k) {
      if (!std::isfinite(fit.residuals[reading.first + k])) continue;
      residuals.push_back(
          {.time = tracked != nullptr ? model.tracking->point_of(*tracked).time : measurement.time,
           .type = static_cast<Residual::Type>(static_cast<std::size_t>(type) + k),
           .edited = weights.edited[reading.first],
           .group = measurement.group,
           .measurement = tracked != nullptr ? tracked->series : measurement.index,
           .landmark = measurement.landmarks.empty()
                           ? 0
                           : model.landmarks[measurement.landmarks[reading.sighting]].apriori.id,
           .value = to_unit * fit.residuals[reading.first + k],
           .sigma = to_unit * weights.sigma_scales[measurement.weighting] *
                    sigmas(static_cast<Eigen::Index>(k))});
    }
  });
  // Tracking comes in the order of its times at the target.
  if (model.tracking) {
    std::stable_sort(residuals.begin(), residuals.end(),
                     [](const Residual& a, const Residual& b) { return a.time < b.time; });
  }
  return residuals;
}

}  // namespace cometnav
