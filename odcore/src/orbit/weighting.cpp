#include "orbit/weighting.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/internal/statistics.hpp"

namespace cometnav {
namespace {

constexpr double arcsec_per_rad = degrees(1) * 3600;
constexpr double negligible_rescaling = 0.02;

// What is edited as a whole: a position, a direction, or one landmark in one image.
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
      if (measurement.kind == Measurement::Kind::position) visit(Reading{measurement, 0, first, 3});
      if (measurement.kind == Measurement::Kind::direction)
        visit(Reading{measurement, 0, first, 2});
    }
  }
}

// While outliers still pull the fit, the scatter is wide and only the worst of them go.
std::vector<double> editing_units(const OrbitModel& model, const Evaluation& fit,
                                  const Weights& weights) {
  std::vector<std::vector<double>> sizes(weights.sigma_scales.size());
  for_each_reading(model, [&](const Reading& reading) {
    for (std::size_t k = reading.first; k < reading.first + reading.size; ++k) {
      if (std::isfinite(fit.whitened[k]))
        sizes[reading.measurement.group].push_back(std::abs(fit.whitened[k]));
    }
  });
  std::vector<double> units = weights.sigma_scales;
  for (std::size_t group = 0; group < units.size(); ++group) {
    if (sizes[group].empty()) continue;
    units[group] =
        std::max(units[group], internal::sigma_per_median_size * internal::median(sizes[group]));
  }
  return units;
}

bool edit(const OrbitModel& model, const Evaluation& fit, Weights& weights) {
  const std::vector<double> units = editing_units(model, fit, weights);
  bool changed = false;
  for_each_reading(model, [&](const Reading& reading) {
    const bool was_edited = weights.edited[reading.first];
    const double limit =
        units[reading.measurement.group] *
        (was_edited ? model.run.editing->restore_sigmas : model.run.editing->reject_sigmas);
    const double* first = &fit.whitened[reading.first];
    const bool is_edited = !std::all_of(first, first + reading.size,
                                        [limit](double value) { return std::abs(value) <= limit; });
    for (std::size_t k = 0; k < reading.size; ++k) weights.edited[reading.first + k] = is_edited;
    changed |= is_edited != was_edited;
  });
  return changed;
}

bool reweight(const OrbitModel& model, const Evaluation& fit, Weights& weights) {
  const Reweighting& wanted = *model.run.reweighting;
  const std::vector<GroupFit> groups = fit_of_groups(model, fit, weights);
  bool changed = false;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    double& scale = weights.sigma_scales[group];
    const double fitting = std::max(wanted.least_scale * model.run.measurements[group].sigma_scale,
                                    scale * groups[group].normalised_rms / wanted.target_rms);
    if (groups[group].used == 0 || std::abs(fitting / scale - 1) < negligible_rescaling) continue;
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
            arcsec_per_rad};
  }
  const ImageObservation& image = model.image(measurement);
  return {Residual::Type::landmark_x, sigmas(image.landmarks[reading.sighting].plane_covariance),
          1 / image.pixel_rad};
}

}  // namespace

std::string_view name_of(Residual::Type type) {
  constexpr std::string_view names[] = {"x", "y", "z", "ra", "dec", "landmark_x", "landmark_y"};
  return names[static_cast<int>(type)];
}

std::string_view unit_of(Residual::Type type) {
  if (type <= Residual::Type::z) return "m";
  return type <= Residual::Type::dec ? "arcsec" : "px";
}

bool revise_weights(const OrbitModel& model, const Evaluation& fit, Weights& weights) {
  const bool edited = model.run.editing && edit(model, fit, weights);
  const bool reweighted = model.run.reweighting && reweight(model, fit, weights);
  return edited || reweighted;
}

std::vector<GroupFit> fit_of_groups(const OrbitModel& model, const Evaluation& fit,
                                    const Weights& weights) {
  std::vector<GroupFit> groups;
  for (const MeasurementGroup& group : model.run.measurements)
    groups.push_back({.name = group.name, .sigma_scale = weights.sigma_scales[groups.size()]});
  std::vector<double> squares(groups.size());
  std::vector<double> counts(groups.size());
  for_each_reading(model, [&](const Reading& reading) {
    const std::size_t group = reading.measurement.group;
    const bool edited = weights.edited[reading.first];
    ++(edited ? groups[group].edited : groups[group].used);
    for (std::size_t k = reading.first; !edited && k < reading.first + reading.size; ++k) {
      squares[group] += fit.whitened[k] * fit.whitened[k];
      ++counts[group];
    }
  });
  for (std::size_t group = 0; group < groups.size(); ++group) {
    groups[group].normalised_rms =
        std::sqrt(squares[group] / std::max(1.0, counts[group])) / groups[group].sigma_scale;
  }
  return groups;
}

std::vector<Residual> list_residuals(const OrbitModel& model, const Evaluation& fit,
                                     const Weights& weights) {
  std::vector<Residual> residuals;
  residuals.reserve(model.residuals);
  for_each_reading(model, [&](const Reading& reading) {
    const Measurement& measurement = reading.measurement;
    const auto [type, sigmas, to_unit] = scale_of(model, reading);
    for (std::size_t k = 0; k < reading.size; ++k) {
      if (!std::isfinite(fit.residuals[reading.first + k])) continue;
      residuals.push_back(
          {.time = measurement.time,
           .type = static_cast<Residual::Type>(static_cast<std::size_t>(type) + k),
           .edited = weights.edited[reading.first],
           .group = measurement.group,
           .measurement = measurement.index,
           .landmark = measurement.landmarks.empty()
                           ? 0
                           : model.landmarks[measurement.landmarks[reading.sighting]].apriori.id,
           .value = to_unit * fit.residuals[reading.first + k],
           .sigma = to_unit * weights.sigma_scales[measurement.group] *
                    sigmas(static_cast<Eigen::Index>(k))});
    }
  });
  return residuals;
}

}  // namespace cometnav
