#include "orbit/quantity.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double most_batches = 100'000;

std::string component_name(const QuantityName& name, Eigen::Index component) {
  return name.components[component].empty() ? name.name
                                            : name.name + "." + name.components[component];
}

Eigen::VectorXd for_each_component(const std::vector<double>& list, const Eigen::VectorXd& fallback,
                                   const QuantityName& name) {
  if (list.empty()) return fallback;
  if (list.size() == 1) return Eigen::VectorXd::Constant(fallback.size(), list[0]);
  if (std::ssize(list) != fallback.size()) {
    throw InputError(fmt::format("{}: found {} numbers, expected one or {}", name.name, list.size(),
                                 fallback.size()));
  }
  return Eigen::Map<const Eigen::VectorXd>(list.data(), fallback.size());
}

// A break before the span stands for the batch that is under way at its start.
std::vector<Epoch> starts_of_batches(const Batches& batches, const Span& span,
                                     const std::string& name) {
  std::vector<Epoch> starts;
  for (const Epoch& time : batches.breaks) {
    if (time < span.end) starts.push_back(std::max(time, span.start));
  }
  std::sort(starts.begin(), starts.end());
  starts.erase(std::unique(starts.begin(), starts.end()), starts.end());
  if (!batches.breaks.empty()) return starts;

  const double count = std::max(1.0, std::ceil((span.end - span.start) / batches.length_s));
  if (!(batches.length_s > 0) || count > most_batches) {
    throw InputError(fmt::format("{}: batches of {} s; expected a length that gives at most {}",
                                 name, batches.length_s, most_batches));
  }
  for (int k = 0; k < count; ++k) starts.push_back(span.start + k * batches.length_s);
  return starts;
}

}  // namespace

Quantity::Quantity(const QuantityName& name, const Eigen::VectorXd& nominal,
                   const Estimate& estimate, const Span& span, Parameters& parameters)
    : size_(nominal.size()), constant_(parameters.size()) {
  const Eigen::VectorXd apriori = for_each_component(estimate.apriori, nominal, name);
  const Eigen::VectorXd start = for_each_component(estimate.start, apriori, name);
  const Eigen::VectorXd sigma =
      for_each_component(estimate.sigma, Eigen::VectorXd::Zero(size_), name);
  for (Eigen::Index k = 0; k < size_; ++k) {
    const bool moves = estimate.role == Role::solved && sigma(k) > 0;
    parameters.add({.name = component_name(name, k),
                    .unit = name.unit,
                    .role = estimate.role,
                    .apriori = apriori(k),
                    .apriori_sigma = sigma(k),
                    .value = moves ? start(k) : apriori(k)});
  }
  if (!estimate.batches || estimate.role == Role::fixed) return;
  process_ = estimate.batches->process;
  starts_ = starts_of_batches(*estimate.batches, span, name.name);
  add_batches(name, estimate, parameters);
}

void Quantity::add_batches(const QuantityName& name, const Estimate& estimate,
                           Parameters& parameters) {
  const Eigen::VectorXd sigma =
      for_each_component(estimate.batches->sigma, Eigen::VectorXd::Zero(size_), name);
  // Of this batch and the one before, in units of the sigma.
  Eigen::Matrix2d covariance = Eigen::Matrix2d::Zero();
  for (std::size_t index = 0; index < starts_.size(); ++index) {
    const Process::Step step =
        process_.step(index, index > 0 ? starts_[index] - starts_[index - 1] : 0);
    const Eigen::Matrix2d onward{{step.previous, step.second_previous}, {1, 0}};
    covariance = onward * covariance * onward.transpose();
    covariance(0, 0) += step.noise * step.noise;
    for (Eigen::Index k = 0; k < size_; ++k) {
      const ParameterId id =
          parameters.add({.name = fmt::format("{}[{}]", component_name(name, k), index),
                          .unit = name.unit,
                          .kind = ParameterEstimate::Kind::batch,
                          .role = estimate.role,
                          .time = starts_[index],
                          .apriori_sigma = sigma(k) * std::sqrt(covariance(0, 0))});
      if (step.previous == 0 || sigma(k) == 0) continue;
      if (estimate.role == Role::considered)
        throw InputError(name.name + ": correlated batches can be solved for, but not considered");

      Link link{{id, id - size_},
                Eigen::RowVector3d(1, -step.previous, -step.second_previous),
                Eigen::VectorXd::Zero(1),
                true};
      if (step.second_previous != 0) link.parameters.push_back(id - 2 * size_);
      link.weights =
          (link.weights.leftCols(std::ssize(link.parameters)) / (step.noise * sigma(k))).eval();
      parameters.add_link(std::move(link));
      parameters[id].linked = true;
    }
  }
}

std::vector<ParameterId> Quantity::parts_at(const Epoch& time) const {
  const auto begun = std::upper_bound(starts_.begin(), starts_.end(), time) - starts_.begin();
  if (begun == 0) return {constant_};
  return {constant_, batch(begun - 1)};
}

}  // namespace odcore
}  // namespace cometnav
