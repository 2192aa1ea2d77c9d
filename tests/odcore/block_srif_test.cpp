#include <cmath>
#include <limits>
#include <numeric>

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include "cometnav/internal/block_srif.hpp"
#include "cometnav/odcore/srif.hpp"

#include "filter/elimination_order.hpp"
#include "filter/reduced_matrix.hpp"
#include "odcore/made_linear_problem.hpp"
#include "odcore/srif_checks.hpp"

namespace cometnav {
namespace {

using Eigen::Index;
using test::dense_array;
using test::made_linear_problem;
using test::ProblemShape;
using testing::ElementsAre;
using testing::UnorderedElementsAre;

Index unknowns_in(const LinearProblem& problem) {
  return problem.solved + 3 * std::ssize(problem.landmarks);
}

std::vector<Index> every_column(const LinearProblem& problem) {
  std::vector<Index> columns(problem.solved + problem.considered_sigmas.size());
  std::iota(columns.rbegin(), columns.rend(), Index{0});
  return columns;
}

// Of the unknowns, then the considered parameters.
struct DenseSolution {
  Eigen::VectorXd correction;
  double explained = 0;
  Eigen::MatrixXd sensitivity;
  Covariances<Eigen::MatrixXd> covariance;
};

// The plain SRIF on the whole array, once for the residuals and once for each considered column.
DenseSolution dense_solution(const LinearProblem& problem, const Eigen::VectorXd& damping = {}) {
  const Eigen::MatrixXd array = dense_array(problem);
  const Index n = unknowns_in(problem);
  const Index all = array.cols() - 1;
  DenseSolution dense{Eigen::VectorXd(n), 0, Eigen::MatrixXd::Zero(all, all - n)};
  dense.covariance.filter.setZero(all, all);
  Srif filter(n);
  for (Index side = n; side <= all; ++side) {
    filter.reset(n);
    filter.add(array.leftCols(n), array.col(side));
    for (Index k = 0; k < damping.size(); ++k) filter.add_prior(k, 0, 1 / damping(k));
    EXPECT_TRUE(filter.solve(dense.correction));
    if (side == all) break;
    dense.sensitivity.col(side - n).head(n) = -dense.correction;
    dense.sensitivity(side, side - n) = 1;
  }
  dense.explained = filter.explained_sum_of_squares();
  EXPECT_TRUE(filter.covariance(dense.covariance.filter.topLeftCorner(n, n)));
  const Eigen::MatrixXd spread = dense.sensitivity * problem.considered_sigmas.asDiagonal();
  dense.covariance.consider = dense.covariance.filter + spread.lazyProduct(spread.transpose());
  return dense;
}

void expect_near(const Eigen::MatrixXd& found, const Eigen::MatrixXd& wanted, const char* what) {
  ASSERT_EQ(found.rows(), wanted.rows()) << what;
  ASSERT_EQ(found.cols(), wanted.cols()) << what;
  EXPECT_LE((found - wanted).norm(), 1e-8 * wanted.norm()) << what;
}

void expect_dense_solution(const LinearProblem& problem, const Eigen::VectorXd& damping = {}) {
  const DenseSolution dense = dense_solution(problem, damping);
  const BlockSrif filter(problem, damping);
  EXPECT_TRUE(filter.undetermined().empty());
  expect_near(filter.correction(), dense.correction, "correction");
  EXPECT_NEAR(filter.explained_sum_of_squares(), dense.explained, 1e-12 * dense.explained);

  const std::vector<Index> columns = every_column(problem);
  std::vector<Index> rows = columns;
  for (Index& row : rows) row += row < problem.solved ? 0 : 3 * std::ssize(problem.landmarks);
  const auto& [unaware, aware] = dense.covariance;
  expect_near(filter.sensitivity(columns), dense.sensitivity(rows, Eigen::indexing::all),
              "sensitivity");
  expect_near(filter.covariance(columns).filter, unaware(rows, rows), "filter covariance");
  expect_near(filter.covariance(columns).consider, aware(rows, rows), "consider covariance");
  expect_near(filter.variances().filter, unaware.diagonal().head(problem.solved), "variances");
  expect_near(filter.variances().consider, aware.diagonal().head(problem.solved), "variances");
  Index at = problem.solved;
  for (const auto& landmark : filter.landmark_covariances()) {
    expect_near(landmark.filter, unaware.block(at, at, 3, 3), "landmark");
    expect_near(landmark.consider, aware.block(at, at, 3, 3), "considered landmark");
    at += 3;
  }
  EXPECT_EQ(at, unknowns_in(problem));
  expect_near(column_norms(problem), dense_array(problem).leftCols(at).colwise().norm().transpose(),
              "norms");
}

// Whatever is undetermined, the best correction leaves residuals square to every column.
void expect_least_squares(const LinearProblem& problem, const BlockSrif& filter) {
  const Eigen::MatrixXd array = dense_array(problem);
  const auto partials = array.leftCols(unknowns_in(problem));
  const Eigen::VectorXd left = array.rightCols<1>() - partials.lazyProduct(filter.correction());
  EXPECT_LT(partials.transpose().lazyProduct(left).norm(), 1e-8);
  EXPECT_NEAR(filter.explained_sum_of_squares(),
              array.rightCols<1>().squaredNorm() - left.squaredNorm(), 1e-8);
  EXPECT_LT(filter.correction().lpNorm<Eigen::Infinity>(), 100);
}

TEST(Srif, MergesToTheSameArrayOnLapack) {
  test::expect_merge_to_the_same_array(lapack_householder());
}

TEST(BlockSrif, EqualsTheDenseSolutionWithEveryKindOfParameter) {
  expect_dense_solution(made_linear_problem({}));
  expect_dense_solution(made_linear_problem({.matching_weight = 1, .seed = 2}));
}

TEST(BlockSrif, EqualsTheDenseSolutionWhenDamped) {
  const LinearProblem problem = made_linear_problem({.matching_weight = 1});
  expect_dense_solution(problem, 0.01 * column_norms(problem));
}

TEST(BlockSrif, EqualsTheDenseSolutionWithAnyKindMissing) {
  for (int ProblemShape::*kind :
       {&ProblemShape::images_per_arc, &ProblemShape::sights_per_image, &ProblemShape::landmarks,
        &ProblemShape::globals, &ProblemShape::own_per_arc, &ProblemShape::own_per_image,
        &ProblemShape::passes_per_arc, &ProblemShape::considered, &ProblemShape::constraints}) {
    ProblemShape shape{.arcs = 3, .predicted = 5, .matching_weight = 100};
    shape.*kind = 0;
    expect_dense_solution(made_linear_problem(shape));
  }
}

TEST(BlockSrif, EqualsTheDenseSolutionAcrossPanelsAndChunks) {
  expect_dense_solution(made_linear_problem(
      {.arcs = 2, .images_per_arc = 45, .own_per_arc = 30, .considered = 1, .predicted = 0}));
  expect_dense_solution(made_linear_problem(
      {.arcs = 1, .sights_per_image = 99, .landmarks = 260, .considered = 0, .predicted = 0}));
  expect_dense_solution(made_linear_problem(
      {.arcs = 1, .images_per_arc = 800, .sights_per_image = 4, .own_per_image = 0}));
}

TEST(BlockSrif, TakesEmptyArcsAndLinksBetweenAnyColumns) {
  LinearProblem problem = made_linear_problem({});
  problem.arcs.insert(problem.arcs.begin() + 2, 2, ArcEquations{});
  for (Index k = 0; k + 50 < problem.solved; k += 7) {
    problem.links.push_back(
        {{k + 50, problem.solved, k}, Eigen::RowVector3d(1, 2, -3), Eigen::VectorXd::Ones(1)});
  }
  expect_dense_solution(problem);
}

TEST(BlockSrif, SolvesForLandmarksAloneOrForNothing) {
  LinearProblem problem = made_linear_problem({.arcs = 1, .passes_per_arc = 0});
  problem.considered_sigmas.setOnes(problem.solved + 3);
  problem.solved = 0;
  problem.prior_weights = problem.prior_offsets = {};
  expect_dense_solution(problem);
  expect_dense_solution({});
}

TEST(BlockSrif, DoesNotDependOnTheUnits) {
  LinearProblem problem = made_linear_problem({});
  const Eigen::VectorXd wanted = BlockSrif(problem).correction().head(problem.solved);
  Eigen::VectorXd factors(problem.solved + 3);
  for (Index k = 0; k < factors.size(); ++k) factors(k) = std::pow(10.0, k * 7 % 27 - 11);
  test::rescale(problem, factors);
  const BlockSrif filter(problem);
  EXPECT_TRUE(filter.undetermined().empty());
  const Index n = problem.solved;
  expect_near(filter.correction().head(n).cwiseProduct(factors.head(n)), wanted, "correction");
}

// Past a weight of 1e7 the matching is exact to 1e-14, so any change is rounding error. Normal
// equations would have lost the data altogether at 1e8.
TEST(BlockSrif, KeepsLightEquationsBesideHeavyOnes) {
  const LinearProblem heavy = made_linear_problem({.matching_weight = 1e7});
  const LinearProblem heavier = made_linear_problem({.matching_weight = 1e13});
  expect_near(BlockSrif(heavier).correction(), BlockSrif(heavy).correction(), "correction");
}

// Two columns differ by a part in 1e9, so their normal equations are singular in double precision.
TEST(BlockSrif, SolvesWhatTheNormalEquationsCannot) {
  LinearProblem problem = made_linear_problem(
      {.arcs = 1, .images_per_arc = 20, .passes_per_arc = 0, .considered = 0, .constraints = 0});
  problem.prior_weights.head(2).setZero();
  problem.prior_offsets.setZero();
  for (Equations& link : problem.links) link.residuals.setZero();
  for (LandmarkPrior& prior : problem.landmarks) prior.offset.setZero();
  for (ImageEquations& image : problem.arcs[0].images) {
    auto pair = image.pose_partials.middleCols<2>(3);  // the first two globals
    pair.col(1) = pair.col(0) + 1e-9 * pair.col(1);
    for (Sight& sight : image.sights)
      sight.residual = sight.by_pose * pair * Eigen::Vector2d(2, -5);
  }
  const BlockSrif filter(problem);
  EXPECT_TRUE(filter.undetermined().empty());
  EXPECT_LT((filter.correction().head(2) - Eigen::Vector2d(2, -5)).norm(), 1e-5);
}

TEST(BlockSrif, NamesParametersThatRepeatEachOtherOrAppearNowhere) {
  LinearProblem problem = made_linear_problem(
      {.passes_per_arc = 0, .considered = 0, .constraints = 0, .matching_weight = 1});
  for (ArcEquations& arc : problem.arcs) {
    for (auto& image : arc.images) image.pose_partials.col(5) = 1e9 * image.pose_partials.col(3);
    for (Equations& set : arc.sets) set.partials.col(11) = 1e9 * set.partials.col(9);
  }
  problem.prior_weights(0) = problem.prior_weights(2) = problem.prior_offsets(2) = 0;
  const Index unused = problem.solved++;
  problem.prior_weights.conservativeResizeLike(Eigen::VectorXd::Zero(problem.solved));
  problem.prior_offsets.conservativeResizeLike(Eigen::VectorXd::Zero(problem.solved));

  const BlockSrif filter(problem);
  EXPECT_THAT(filter.undetermined(), UnorderedElementsAre(ElementsAre(0, 2), ElementsAre(unused)));
  EXPECT_EQ(filter.correction()(2), 0);
  EXPECT_EQ(filter.correction()(unused), 0);
  problem.prior_weights(2) = problem.prior_weights(unused) = 1e30;
  expect_near(filter.correction(), dense_solution(problem).correction, "correction");
  expect_near(filter.variances().filter, BlockSrif(problem).variances().filter, "variances");
}

TEST(BlockSrif, HoldsALandmarkSeenOnceAlongItsRay) {
  LinearProblem problem = made_linear_problem({.constraints = 0, .matching_weight = 1});
  Sight& sight = problem.arcs[1].images[2].sights[0];
  sight.landmark = std::ssize(problem.landmarks);
  sight.by_landmark = Eigen::Matrix<double, 2, 3>{{1, -1, 0}, {0, 0, 2}};
  const Index x = unknowns_in(problem);
  problem.landmarks.emplace_back();

  const BlockSrif filter(problem);
  EXPECT_THAT(filter.undetermined(), ElementsAre(ElementsAre(x, x + 1)));
  EXPECT_NEAR(filter.correction()(x) + filter.correction()(x + 1), 0, 1e-14);
  expect_least_squares(problem, filter);
}

// The first three globals move the camera just as a shift of all the landmarks does.
LinearProblem problem_with_a_free_origin(ProblemShape shape = {.images_per_arc = 30}) {
  shape.arcs = 1;
  shape.passes_per_arc = shape.constraints = shape.predicted = 0;
  LinearProblem problem = made_linear_problem(shape);
  problem.prior_weights.head(3).setZero();
  for (LandmarkPrior& prior : problem.landmarks) prior.weight.setZero();
  for (ImageEquations& image : problem.arcs[0].images) {
    for (Sight& sight : image.sights) {
      sight.landmark = std::max<Index>(sight.landmark, 0);
      sight.by_landmark = -sight.by_pose * image.pose_partials.middleCols<3>(3);
    }
  }
  return problem;
}

TEST(BlockSrif, NamesAFreeOriginAndSolvesTheRest) {
  LinearProblem problem = problem_with_a_free_origin();
  const BlockSrif filter(problem);
  ASSERT_EQ(filter.undetermined().size(), 3U);
  for (const std::vector<Index>& members : filter.undetermined()) {
    EXPECT_LT(members.front(), 3);
    EXPECT_GE(members.size(), problem.landmarks.size() + 1);
    for (const Index member : members) EXPECT_TRUE(member < 3 || member >= problem.solved);
  }
  expect_least_squares(problem, filter);

  LinearProblem constrained = problem;
  constrained.landmark_constraints = 1e6 * Eigen::Matrix3d::Identity().replicate(1, 12);
  constrained.landmark_constraint_residuals = Eigen::Vector3d::Zero();
  expect_dense_solution(constrained);
  const Index rest = problem.solved - 3;
  expect_near(filter.variances().filter.tail(rest),
              BlockSrif(constrained).variances().filter.tail(rest), "variances");
}

TEST(BlockSrif, TellsAWeakOriginFromAFreeOne) {
  LinearProblem problem = problem_with_a_free_origin();
  problem.prior_weights.head(3).setConstant(1e-3);
  const BlockSrif filter(problem);
  EXPECT_TRUE(filter.undetermined().empty());
  EXPECT_NEAR(filter.variances().filter(0), 1e6, 1e2);
}

TEST(ReducedMatrix, IteratesToWhatItsFactorGivesUnlessItIsSingular) {
  for (const double origin_weight : {0.1, 0.0}) {
    LinearProblem problem = problem_with_a_free_origin(
        {.images_per_arc = 500, .sights_per_image = 4, .landmarks = 40, .own_per_image = 4});
    problem.prior_weights.head(3).setConstant(origin_weight);
    const FrontTree tree(problem, column_norms(problem), Eigen::VectorXd::Zero(problem.solved));
    const LandmarkFactors landmarks(problem, Eigen::VectorXd::Zero(3 * 40));
    const LandmarkCoupling coupling(problem, tree, landmarks);
    const Eigen::MatrixXd constraint = Eigen::VectorXd::Unit(coupling.slots(), 5);
    const ReducedMatrix matrix(coupling, constraint);

    const Eigen::VectorXd side = Eigen::VectorXd::LinSpaced(coupling.slots(), -1, 2);
    const std::optional<Eigen::VectorXd> iterated = matrix.iterate(side);
    ASSERT_EQ(iterated.has_value(), origin_weight > 0);
    if (iterated) expect_near(*iterated, matrix.divide(side), "solution");
    EXPECT_EQ(BlockSrif(problem).undetermined().size(), iterated ? 0U : 3U);
  }
}

TEST(BlockSrif, SaysWhenAnEquationIsNotFinite) {
  for (const double bad : {std::nan(""), std::numeric_limits<double>::infinity()}) {
    std::vector<LinearProblem> problems(4, made_linear_problem({}));
    problems[0].arcs[1].images[0].sights[1].by_landmark(0, 0) = bad;
    problems[1].arcs[1].images[0].pose_partials(0, 0) = bad;
    problems[2].arcs[2].sets[0].residuals(6) = bad;
    problems[3].landmark_constraints(0, 0) = bad;
    for (const LinearProblem& problem : problems) {
      EXPECT_FALSE(std::isfinite(BlockSrif(problem).explained_sum_of_squares()));
    }
  }
}

TEST(BlockSrif, GivesTheSameBitsOnAnyNumberOfThreads) {
  const LinearProblem problem = made_linear_problem(
      {.arcs = 9, .images_per_arc = 20, .sights_per_image = 30, .landmarks = 300});
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 5);
  const auto results_on = [&](int threads) {
    std::vector<Eigen::MatrixXd> results(4);
    tbb::task_arena(threads).execute([&] {
      const BlockSrif filter(problem);
      tbb::parallel_for(Index{0}, Index{4}, [&](Index k) {
        results[k] = filter.covariance(std::vector<Index>{k, 100 + k, 500}).consider;
      });
      results.emplace_back(filter.correction());
      results.emplace_back(filter.variances().consider);
      results.emplace_back(filter.landmark_covariances().back().consider);
    });
    return results;
  };
  EXPECT_TRUE(results_on(1) == results_on(5));
}

TEST(EliminationOrder, KeepsGroupsSmallAlongAChainThroughAThousandArcs) {
  const LinearProblem problem =
      made_linear_problem({.arcs = 1000, .images_per_arc = 2, .landmarks = 0, .predicted = 3000});
  const std::vector<Index> starts = elimination_order(problem).group_starts;
  for (std::size_t k = 1; k < starts.size(); ++k) ASSERT_LE(starts[k] - starts[k - 1], 16);
  EXPECT_TRUE(BlockSrif(problem).undetermined().empty());
}

}  // namespace
}  // namespace cometnav
