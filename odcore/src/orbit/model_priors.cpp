// What ties parameters to one another beforehand: a full a priori covariance, and constraints.
#include <cmath>

#include <Eigen/Cholesky>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/odcore/harmonic_field.hpp"

#include "orbit/model.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// Added to the correlations' diagonal: what was held or constrained leaves them singular.
constexpr double correlation_floor = 1e-12;

// C_nm R^n stays as it is when the reference radius changes.
std::map<std::string, double> harmonic_factors(const OrbitModel& model) {
  std::map<std::string, double> factors;
  const HarmonicCoefficients& harmonics = model.dynamics.harmonics;
  const double saved_radius_m = model.run.apriori->reference_radius_m;
  for (int n = 1; saved_radius_m > 0 && n <= highest_degree(harmonics); ++n) {
    for (int m = 0; m <= n; ++m) {
      for (const bool sine : {false, true})
        factors[harmonic_name(n, m, sine)] =
            std::pow(saved_radius_m / harmonics.reference_radius_m, n);
    }
  }
  return factors;
}

struct AprioriRow {
  Eigen::Index row;
  ParameterId id;
  double sigma;  ///< In the run's own terms.
};

// With the considered parameters first, the later rows of the inverse Cholesky factor say what the
// others are if those are known. So the earlier run's sensitivity carries over, and the considered
// ones' own uncertainty is counted once.
Link link_of(const Apriori& apriori, const std::vector<AprioriRow>& rows, Eigen::Index considered) {
  const Eigen::Index size = std::ssize(rows);
  const Eigen::MatrixXd& covariance = apriori.covariance;
  Link link;
  Eigen::MatrixXd correlation(size, size);
  Eigen::MatrixXd weights = Eigen::MatrixXd::Zero(size, size);
  for (Eigen::Index i = 0; i < size; ++i) {
    const Eigen::Index a = rows[i].row;
    for (Eigen::Index j = 0; j < size; ++j) {
      const Eigen::Index b = rows[j].row;
      correlation(i, j) = covariance(a, b) / std::sqrt(covariance(a, a) * covariance(b, b));
    }
    correlation(i, i) += correlation_floor;
    weights(i, i) = 1 / rows[i].sigma;
    link.parameters.push_back(rows[i].id);
  }
  const Eigen::LLT<Eigen::MatrixXd> factor(correlation);
  if (factor.info() != Eigen::Success)
    throw InputError("the a priori covariance is not positive definite");
  factor.matrixL().solveInPlace(weights);
  link.weights = weights.bottomRows(size - considered);
  link.constants.setZero(size - considered);
  return link;
}

// A plan keeps every error of the solution that it starts from. Without measurements they can all
// count as solved for, which keeps their correlations.
void keep_saved_error(const OrbitModel& model, double sigma, ParameterEstimate& about) {
  if (model.run.measurements.empty()) {
    about.role = Role::solved;
  } else if (about.role == Role::fixed && sigma > 0) {
    about.role = Role::considered;
    about.apriori_sigma = sigma;
  }
}

[[noreturn]] void reject_unknown_parameter(const Parameters& parameters, const std::string& name) {
  std::vector<std::string_view> names;
  for (ParameterId id = 0; id < parameters.size(); ++id) names.push_back(parameters[id].about.name);
  const auto nearest = internal::nearest_word(name, names);
  throw InputError(fmt::format("a constraint names {}, which is not a parameter of this run{}",
                               internal::quoted_excerpt(name),
                               nearest ? fmt::format("; did you mean '{}'?", *nearest) : ""));
}

}  // namespace

// What this run does not estimate takes the a priori value, and keeps it.
void apply_apriori(OrbitModel& model) {
  if (!model.run.apriori) return;
  const Apriori& apriori = *model.run.apriori;
  const Eigen::Index size = std::ssize(apriori.names);
  if (apriori.values.size() != size || apriori.covariance.rows() != size ||
      apriori.covariance.cols() != size) {
    throw InputError("the a priori needs a value and a row of the covariance for each name");
  }
  const std::map<std::string, double> factors = harmonic_factors(model);
  const ParameterId state = model.arcs[model.epoch_arc].state;
  std::vector<AprioriRow> solved;
  std::vector<AprioriRow> rows;
  std::vector<std::string> unused;
  for (Eigen::Index row = 0; row < size; ++row) {
    const std::string& name = apriori.names[row];
    const std::optional<ParameterId> id = model.parameters.find(name);
    if (!id) {
      // Only images feel an alignment.
      if (!model.planned_span || name.find(".alignment.") == name.npos) unused.push_back(name);
      continue;
    }
    const double factor = factors.contains(name) ? factors.at(name) : 1;
    const double sigma = factor * std::sqrt(apriori.covariance(row, row));
    if (!(sigma >= 0)) throw InputError("the a priori variance of " + name + " is negative");
    Parameter& parameter = model.parameters[*id];
    ParameterEstimate& about = parameter.about;
    const bool has_own_start = about.value != about.apriori ||
                               (model.run.initial_state && *id >= state && *id < state + 6);
    about.apriori = factor * apriori.values(row);
    if (model.planned_span) keep_saved_error(model, sigma, about);
    if (about.role == Role::solved && sigma == 0) about.role = Role::fixed;
    if (!has_own_start || about.role != Role::solved) about.value = about.apriori;
    if (about.role == Role::solved) {
      parameter.linked = true;
      about.apriori_sigma = sigma;
      solved.push_back({row, *id, sigma});
    } else if (about.role == Role::considered && sigma > 0) {
      rows.push_back({row, *id, sigma});
    }
  }
  if (!unused.empty()) {
    model.warnings.push_back(
        fmt::format("this run has no use for the a priori values of {}", fmt::join(unused, ", ")));
  }
  const Eigen::Index considered = std::ssize(rows);
  rows.insert(rows.end(), solved.begin(), solved.end());
  if (!solved.empty()) model.parameters.add_link(link_of(apriori, rows, considered));
}

void add_constraints(OrbitModel& model) {
  Parameters& parameters = model.parameters;
  for (const LinearConstraint& constraint : model.run.constraints) {
    if (!(constraint.sigma > 0)) throw InputError("a constraint needs a sigma above zero");
    std::map<ParameterId, double> weights;
    double constant = constraint.value / constraint.sigma;
    for (const auto& [name, factor] : constraint.terms) {
      const std::optional<ParameterId> id = parameters.find(name);
      if (!id) reject_unknown_parameter(parameters, name);
      if (name.find("attitude.") != std::string::npos)
        throw InputError("a constraint cannot name " + name + "; hold it with a sigma of zero");
      constant -= factor / constraint.sigma * parameters[*id].about.apriori;
      if (parameters[*id].about.role != Role::fixed) weights[*id] += factor / constraint.sigma;
    }
    if (weights.empty()) throw InputError("a constraint names nothing that is estimated");
    Link link{.weights = Eigen::MatrixXd(1, weights.size()),
              .constants = Eigen::VectorXd::Constant(1, constant)};
    for (const auto& [id, weight] : weights) {
      link.weights(0, std::ssize(link.parameters)) = weight;
      link.parameters.push_back(id);
    }
    parameters.add_link(std::move(link));
  }
}

}  // namespace odcore
}  // namespace cometnav
