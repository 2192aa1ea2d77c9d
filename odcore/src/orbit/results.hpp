// From the last estimate and its information to what users read.
#pragma once

#include <vector>

#include "cometnav/internal/block_srif.hpp"
#include "cometnav/odcore/covariance_analysis.hpp"

#include "orbit/batch_problem.hpp"
#include "orbit/column_partials.hpp"

namespace cometnav {
inline namespace odcore {

/// A millisecond: how long after an impulse the trajectory's next point comes.
inline constexpr double segment_gap_s = 1e-3;

/// The times at which the trajectory is given within an arc, with only `time`, `predicted` and
/// `starts_segment` set.
std::vector<OrbitPoint> output_points(const OrbitModel& model, std::size_t arc,
                                      const Eigen::VectorXd& values);

/// Without information, the covariances stay zero.
void map_trajectory(const BatchProblem& problem, const BlockSrif* information,
                    OrbitSolution& solution, std::vector<ErrorShare>* shares = nullptr);

/// Sets `accelerations` and `gm_m3_s2`, for the solution's trajectory.
void list_accelerations(const BatchProblem& problem, OrbitSolution& solution);

/// Says which parameters the equations leave undetermined.
std::string name_undetermined(const OrbitModel& model, const BlockSrif& information);

/// The parameters, those derived from them, the manoeuvres and the landmarks.
void list_estimates(const BatchProblem& problem, const BlockSrif& information,
                    OrbitSolution& solution);

/// Warns of strained parameters, of reweighting, and of burns too long for their model.
void add_cautions(const OrbitModel& model, OrbitSolution& solution);
/// Sets `saved` and `sensitivity`.
void save_solution(const BatchProblem& problem, const BlockSrif& information,
                   OrbitSolution& solution);

/// A saved solution has these components of the state, then these constants.
std::vector<Eigen::Index> integrated_components(const OrbitModel& model);
std::vector<ParameterId> saved_constants(const OrbitModel& model);
/// All of it but the covariance and the landmarks.
Apriori name_saved(const OrbitModel& model, const DynamicState& state,
                   const Eigen::VectorXd& constants);

/// J C J^T, for partials J by the first columns of C (Godard et al. 2017, eq. 53).
Covariances<Eigen::MatrixXd> mapped(const Eigen::Ref<const Eigen::MatrixXd>& partials,
                                    const Covariances<Eigen::MatrixXd>& covariance);

}  // namespace odcore
}  // namespace cometnav
