// Orbit determination on generated studies of the papers' sizes. The arguments choose among the
// parts; with none, all run.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <ctime>
#include <fstream>
#include <stdexcept>

#include <fmt/format.h>
#include <malloc.h>
#include <tbb/global_control.h>

#include "cometnav/internal/block_srif.hpp"
#include "cometnav/internal/orbit_study.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "orbit/against_ceres.hpp"
#include "orbit/batch_problem.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

void forget_peak_memory() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;
}

double peak_memory_mb() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (double kb = 0; word == "VmHWM:" && status >> kb) return kb / 1024;
  }
  return NAN;
}

class RootMeanSquare {
 public:
  void add(double value) {
    squares_ += value * value;
    ++count_;
  }
  double value() const { return std::sqrt(squares_ / count_); }

 private:
  double squares_ = 0;
  double count_ = 0;
};

void print_size(const OrbitRun& run) {
  const OrbitModel model(run);
  fmt::print("  {} sightings of {} landmarks in {} images; {} arcs; {} parameters solved for\n",
             model.residuals / 2, model.landmarks.size(), run.measurements[0].images.size(),
             model.arcs.size(), model.parameters.solved());
}

void print_errors(const OrbitStudy& study, const OrbitSolution& solution) {
  RootMeanSquare position_m, position, landmark_m, landmark, constant, impulse;
  for (const OrbitPoint& point : solution.trajectory) {
    const Eigen::Vector3d error_m =
        point.state.position_m - study.true_spacecraft.at(point.time).position_m;
    position_m.add(error_m.norm());
    for (int k = 0; k < 3; ++k) position.add(error_m(k) / std::sqrt(point.covariance(k, k)));
  }
  for (const LandmarkFit& fit : solution.landmarks) {
    const Eigen::Vector3d error_m =
        fit.landmark.position_m - study.true_landmarks[fit.landmark.id].position_m;
    landmark_m.add(error_m.norm());
    for (int k = 0; k < 3; ++k) landmark.add(error_m(k) / fit.sigma_m(k));
  }
  for (const ParameterEstimate& estimate : solution.parameters) {
    const auto truth = study.true_parameters.find(estimate.name);
    if (truth == study.true_parameters.end() || estimate.role != Role::solved) continue;
    (estimate.kind == ParameterEstimate::Kind::impulse ? impulse : constant)
        .add((estimate.value - truth->second) / estimate.sigma);
  }
  print_figure("rms error of the position", position_m.value(), "m");
  print_figure("rms error of a landmark", landmark_m.value(), "m");
  print_figure("rms of error over sigma: position", position.value(), "");
  print_figure("  landmarks", landmark.value(), "");
  print_figure("  mass, field, solar pressure, spin and torque", constant.value(), "");
  print_figure("  manoeuvres and off-loadings", impulse.value(), "");
}

void measure_fit(std::string_view title, const OrbitStudyOptions& options) {
  print_title(title);
  forget_peak_memory();
  const OrbitStudy study = generate_orbit_study(options);
  print_size(study.run);
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  const std::clock_t processor_start = std::clock();
  std::chrono::duration<double> iterating{};
  const OrbitSolution solution =
      determine_orbit(study.run, [&](int, double) { iterating = Clock::now() - start; });
  const std::chrono::duration<double> whole = Clock::now() - start;
  if (!solution.found()) throw std::runtime_error(solution.reason);

  const bool large = options.sightings >= 500'000;
  print_figure("iterations", solution.iterations, "");
  print_figure("time an iteration", iterating.count() / solution.iterations, "s",
               large ? "20 or less" : "");
  print_figure("the whole fit, with every covariance", whole.count(), "s");
  print_figure("  its processor time",
               static_cast<double>(std::clock() - processor_start) / CLOCKS_PER_SEC, "s");
  print_figure("peak memory", peak_memory_mb(), "MB", large ? "under 4000" : "");
  print_errors(study, solution);
}

// The work of one iteration: the residuals, the equations and their solution.
OrbitEstimate iterated(const BatchProblem& problem) {
  const Evaluation fit = problem.evaluate(problem.estimate);
  if (!fit.failure.empty()) throw std::runtime_error(fit.failure);
  const LinearProblem equations = problem.linearise();
  return problem.moved(BlockSrif(equations).correction());
}

void measure_scaling(std::string_view title, const OrbitStudyOptions& whole) {
  print_title(title);
  for (const int divisor : {4, 2, 1}) {
    OrbitStudyOptions options = whole;
    options.images /= divisor;
    options.sightings /= divisor;
    const OrbitStudy study = generate_orbit_study(options);
    const OrbitModel model(study.run);
    const BatchProblem problem(model);
    const std::clock_t start = std::clock();
    iterated(problem);
    print_figure(fmt::format("processor time an iteration, {} sightings", model.residuals / 2),
                 static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC, "s");
  }
}

std::vector<Eigen::Index> global_columns(const OrbitModel& model) {
  std::vector<Eigen::Index> globals;
  for (Eigen::Index column = 0; column < model.parameters.solved(); ++column) {
    const ParameterEstimate& about = model.parameters[model.parameters.estimated()[column]].about;
    // The first arc's state is mentioned by that arc alone.
    const bool state = about.name.starts_with("position") || about.name.starts_with("velocity") ||
                       about.name.starts_with("attitude") || about.name.starts_with("spin");
    if (about.kind == ParameterEstimate::Kind::global && !state) globals.push_back(column);
  }
  return globals;
}

void measure_solvers(std::string_view title, const OrbitStudyOptions& options) {
  print_title(title);
  const OrbitStudy study = generate_orbit_study(options);
  const OrbitModel model(study.run);
  compare_with_ceres(BatchProblem(model).linearise(), global_columns(model));
}

// One arc so long needs a very good start, as the paper says: here, the solution of many arcs.
void measure_single_arc(std::string_view title, const OrbitStudyOptions& options) {
  print_title(title);
  OrbitStudy study = generate_orbit_study(options);
  const OrbitSolution of_many = determine_orbit(study.run);
  if (!of_many.found()) throw std::runtime_error(of_many.reason);
  study.run.arcs = {};
  print_size(study.run);
  const OrbitModel model(study.run);
  BatchProblem problem(model);
  Eigen::VectorXd step =
      Eigen::VectorXd::Zero(model.parameters.solved() + 3 * std::ssize(model.landmarks));
  for (const ParameterEstimate& estimate : of_many.parameters) {
    const std::optional<ParameterId> id = model.parameters.find(estimate.name);
    if (!id || estimate.role != Role::solved) continue;
    const bool is_turn = estimate.name.starts_with("attitude");
    step(model.parameters[*id].column) =
        estimate.value - (is_turn ? 0 : problem.estimate.values(*id));
  }
  problem.estimate = problem.moved(step);
  compare_with_ceres(problem.linearise(), global_columns(model));
  const double seconds = seconds_of([&] { problem.estimate = iterated(problem); }, 5);
  print_figure("time an iteration", seconds, "s");
  const ParameterEstimate& gm =
      *std::ranges::find(of_many.parameters, "gm", &ParameterEstimate::name);
  print_figure(
      "GM after five, less that of many arcs",
      (problem.estimate.values(model.parameters.find("gm").value()) - gm.value) / gm.filter_sigma,
      "sigma");
}

OrbitStudyOptions with_pointing(OrbitStudyOptions options) {
  options.solves_pointing = true;
  return options;
}

struct OrbitPart {
  std::string_view name;
  std::string_view title;
  void (*measure)(std::string_view, const OrbitStudyOptions&);
  OrbitStudyOptions options;
};

void measure_orbits(const std::vector<std::string>& arguments) {
  const OrbitStudyOptions paper = long_arc_study();
  const OrbitStudyOptions large = multi_arc_study();
  const std::vector<OrbitPart> parts{
      {"paper", "The long arc", measure_fit, paper},
      {"paper-pointing", "The long arc, with pointing per image", measure_fit,
       with_pointing(paper)},
      {"paper-ceres", "The long arc's first linear solve", measure_solvers, paper},
      {"paper-single", "The long arc as a single arc", measure_single_arc, paper},
      {"large", "The large study", measure_fit, large},
      {"large-pointing", "The large study, with pointing per image", measure_fit,
       with_pointing(large)},
      {"scaling", "Time against the number of sightings", measure_scaling, large},
      {"scaling-pointing", "The same, with pointing per image", measure_scaling,
       with_pointing(large)},
      {"large-ceres", "The large study's first linear solve", measure_solvers, large}};
  for (const std::string& name : arguments) {
    if (std::ranges::count(parts, name, &OrbitPart::name) > 0) continue;
    std::string known;
    for (const OrbitPart& part : parts) known += fmt::format(" {}", part.name);
    throw std::invalid_argument(fmt::format("no part '{}'. There are:{}", name, known));
  }
  const tbb::global_control two_threads(tbb::global_control::max_allowed_parallelism, 2);
  for (const OrbitPart& part : parts) {
    if (arguments.empty() || std::ranges::count(arguments, part.name) > 0) {
      part.measure(part.title, part.options);
    }
  }
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_orbits);
}
