// Every adjustable number of a run, estimated or not, and what is known of it beforehand.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav {
inline namespace odcore {

using ParameterId = Eigen::Index;

struct Parameter {
  static constexpr Eigen::Index no_column = -1;

  ParameterEstimate about;  ///< Its `value` is where the iteration starts.
  /// Its a priori information is in a Link, and `about.apriori_sigma` is only for show.
  bool linked = false;
  Eigen::Index column = no_column;
};

/// Whitened equations, whose residuals are weights (a priori less current values) + constants.
struct Link {
  std::vector<ParameterId> parameters;
  Eigen::MatrixXd weights;
  Eigen::VectorXd constants;
  bool of_process = false;
};

class Parameters {
 public:
  /// A sigma of zero makes it fixed. Throws InputError for a name that is taken.
  ParameterId add(ParameterEstimate about);
  /// These three are a rotation vector, and change by turns about the rotated axes.
  void mark_rotation(ParameterId first) { rotations_.push_back(first); }
  bool is_rotation(ParameterId id) const;
  void add_link(Link link) { links_.push_back(std::move(link)); }
  /// Call it last: numbers those solved for, then those considered.
  void assign_columns();

  ParameterId size() const { return std::ssize(list_); }
  Parameter& operator[](ParameterId id) { return list_[id]; }
  const Parameter& operator[](ParameterId id) const { return list_[id]; }
  std::optional<ParameterId> find(const std::string& name) const;
  std::span<const Link> links() const { return links_; }

  Eigen::Index solved() const { return solved_; }
  /// The parameter of each column.
  std::span<const ParameterId> estimated() const { return estimated_; }
  Eigen::VectorXd considered_sigmas() const;

  Eigen::VectorXd start_values() const;
  /// `step` has the columns solved for.
  Eigen::VectorXd moved(const Eigen::VectorXd& values,
                        const Eigen::Ref<const Eigen::VectorXd>& step) const;
  /// For each parameter, the step that would take it back to its a priori value.
  Eigen::VectorXd steps_to_apriori(const Eigen::VectorXd& values) const;

 private:
  std::vector<Parameter> list_;
  std::map<std::string, ParameterId> ids_;
  std::vector<ParameterId> rotations_;
  std::vector<Link> links_;
  std::vector<ParameterId> estimated_;
  Eigen::Index solved_ = 0;
};

}  // namespace odcore
}  // namespace cometnav
