#include "orbit/parameters.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/rotation.hpp"

namespace cometnav {
inline namespace odcore {

ParameterId Parameters::add(ParameterEstimate about) {
  if (!ids_.emplace(about.name, size()).second)
    throw InputError("two parameters are named " + about.name);
  if (about.apriori_sigma == 0) about.role = Role::fixed;
  if (about.role == Role::considered && !std::isfinite(about.apriori_sigma))
    throw InputError(about.name + " is considered, so it needs a sigma");
  list_.push_back({.about = std::move(about)});
  return size() - 1;
}

bool Parameters::is_rotation(ParameterId id) const {
  return std::ranges::any_of(rotations_,
                             [id](ParameterId first) { return first <= id && id < first + 3; });
}

void Parameters::assign_columns() {
  for (const Role role : {Role::solved, Role::considered}) {
    solved_ = std::ssize(estimated_);
    for (ParameterId id = 0; id < size(); ++id) {
      if (list_[id].about.role != role) continue;
      list_[id].column = std::ssize(estimated_);
      estimated_.push_back(id);
    }
  }
}

std::optional<ParameterId> Parameters::find(const std::string& name) const {
  const auto found = ids_.find(name);
  return found == ids_.end() ? std::nullopt : std::optional(found->second);
}

Eigen::VectorXd Parameters::considered_sigmas() const {
  Eigen::VectorXd sigmas(std::ssize(estimated_) - solved_);
  for (Eigen::Index k = 0; k < sigmas.size(); ++k)
    sigmas(k) = list_[estimated_[solved_ + k]].about.apriori_sigma;
  return sigmas;
}

Eigen::VectorXd Parameters::start_values() const {
  Eigen::VectorXd values(size());
  for (ParameterId id = 0; id < size(); ++id) values(id) = list_[id].about.value;
  return values;
}

Eigen::VectorXd Parameters::moved(const Eigen::VectorXd& values,
                                  const Eigen::Ref<const Eigen::VectorXd>& step) const {
  Eigen::VectorXd change = Eigen::VectorXd::Zero(size());
  for (Eigen::Index column = 0; column < solved_; ++column)
    change(estimated_[column]) = step(column);
  Eigen::VectorXd result = values + change;
  for (const ParameterId first : rotations_) {
    result.segment<3>(first) = internal::turn_of(internal::rotation_by(values.segment<3>(first)) *
                                                 internal::rotation_by(change.segment<3>(first)));
  }
  return result;
}

Eigen::VectorXd Parameters::steps_to_apriori(const Eigen::VectorXd& values) const {
  Eigen::VectorXd apriori(size());
  for (ParameterId id = 0; id < size(); ++id) apriori(id) = list_[id].about.apriori;
  Eigen::VectorXd steps = apriori - values;
  for (const ParameterId first : rotations_) {
    steps.segment<3>(first) = internal::turn_of(internal::rotation_by(-values.segment<3>(first)) *
                                                internal::rotation_by(apriori.segment<3>(first)));
  }
  return steps;
}

}  // namespace odcore
}  // namespace cometnav
