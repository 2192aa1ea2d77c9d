#include "orbit/weighting.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/internal/statistics.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double negligible_rescaling = 0.02;

// What is edited as a whole, such as a position or one landmark in one image.
struct Reading {
  const Measurement& measurement;
  std::size_t index;
  std::size_t first;
  std::size_t size;
};

template <typename Visit>
void for_each_reading(const OrbitModel& model, const Visit& visit) {
  for (const Arc& arc : model.arcs) {
    for (const Measurement& measurement : arc.measurements) {
      for (std::size_t k = 0; k < measurement.readings; ++k) {
        visit(Reading{measurement, k, measurement.first_residual + k * measurement.size,
                      measurement.size});
      }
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

}  // namespace

bool revise_weights(const OrbitModel& model, const Evaluation& fit, Weights& weights) {
  const bool edited = model.run.editing && edit(model, *model.run.editing, fit, weights);
  const bool reweighted =
      model.run.reweighting && reweight(model, *model.run.reweighting, fit, weights);
  return edited || reweighted;
}

std::vector<GroupFit> fit_of_groups(const OrbitModel& model, const Evaluation& fit,
                                    const Weights& weights) {
  std::vector<GroupFit> groups;
  for (const MeasurementGroup& group : model.run.measurements) {
    groups.push_back({.name = group.name,
                      .sigma_scale = weights.sigma_scales[groups.size()],
                      .largest_sigma_scale = weights.sigma_scales[groups.size()]});
    if (group.model) groups.back().model_components = group.model->describe().components;
  }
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

std::vector<Residual> list_residuals(const OrbitModel& model, const Evaluation& fit,
                                     const Weights& weights) {
  std::vector<Residual> residuals;
  residuals.reserve(model.residuals);
  for_each_reading(model, [&](const Reading& reading) {
    const Measurement& measurement = reading.measurement;
    const ReadingLabel label = measurement.set->label(measurement, reading.index);
    for (Eigen::Index k = 0; k < static_cast<Eigen::Index>(reading.size); ++k) {
      if (!std::isfinite(fit.residuals[reading.first + k])) continue;
      residuals.push_back(
          {.time = label.time,
           .type = static_cast<Residual::Type>(static_cast<Eigen::Index>(label.first_type) + k),
           .edited = weights.edited[reading.first],
           .group = measurement.group,
           .measurement = label.measurement,
           .landmark = label.landmark,
           .value = label.per_si(k) * fit.residuals[reading.first + k],
           .sigma =
               label.per_si(k) * weights.sigma_scales[measurement.weighting] * label.sigmas(k)});
    }
  });
  // Tracking comes in the order of its times at the target.
  if (model.tracking) {
    std::stable_sort(residuals.begin(), residuals.end(),
                     [](const Residual& a, const Residual& b) { return a.time < b.time; });
  }
  return residuals;
}

}  // namespace odcore
}  // namespace cometnav
