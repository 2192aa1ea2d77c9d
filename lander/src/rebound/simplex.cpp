#include "rebound/simplex.hpp"

#include <exception>
#include <memory>
#include <new>
#include <vector>

#include <nlopt.h>

namespace cometnav {
inline namespace lander {
namespace {

// NLopt sees only the free unknowns, in units of their steps.
struct SimplexCall {
  const std::function<double(const Eigen::VectorXd&)>& cost;
  const Eigen::VectorXd& steps;
  Eigen::VectorXd origin;
  nlopt_opt optimiser = nullptr;
  std::exception_ptr error;

  Eigen::VectorXd unknowns_at(const double* scaled) const {
    Eigen::VectorXd unknowns = origin;
    for (Eigen::Index k = 0; k < steps.size(); ++k) {
      if (steps(k) != 0) unknowns(k) += steps(k) * *scaled++;
    }
    return unknowns;
  }

  // An exception must not pass through NLopt's C.
  static double evaluate(unsigned /*count*/, const double* scaled, double* /*gradient*/,
                         void* data) {
    auto& call = *static_cast<SimplexCall*>(data);
    try {
      return call.cost(call.unknowns_at(scaled));
    } catch (...) {
      call.error = std::current_exception();
      nlopt_force_stop(call.optimiser);
      return 0;
    }
  }
};

}  // namespace

double descend_by_simplex(const std::function<double(const Eigen::VectorXd&)>& cost,
                          const Eigen::VectorXd& steps, int most_evaluations,
                          Eigen::VectorXd& unknowns) {
  std::vector<double> scaled((steps.array() != 0).count());
  const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> optimiser(
      nlopt_create(NLOPT_LN_NELDERMEAD, static_cast<unsigned>(scaled.size())), nlopt_destroy);
  if (!optimiser) throw std::bad_alloc();
  SimplexCall call{cost, steps, unknowns, optimiser.get()};
  nlopt_set_min_objective(optimiser.get(), SimplexCall::evaluate, &call);
  nlopt_set_initial_step1(optimiser.get(), 1);
  nlopt_set_stopval(optimiser.get(), 1e-12);
  nlopt_set_xtol_abs1(optimiser.get(), 1e-4);
  nlopt_set_maxeval(optimiser.get(), most_evaluations);
  double least = INFINITY;
  nlopt_optimize(optimiser.get(), scaled.data(), &least);
  if (call.error) std::rethrow_exception(call.error);
  unknowns = call.unknowns_at(scaled.data());
  return least;
}

}  // namespace lander
}  // namespace cometnav
