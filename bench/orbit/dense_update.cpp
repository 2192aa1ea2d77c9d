// The SRIF's update against LAPACK's QR of the same matrix, on one thread.
#include <algorithm>
#include <cmath>
#include <ctime>
#include <limits>
#include <stdexcept>

#include <fmt/format.h>

#include "cometnav/odcore/srif.hpp"

#include "support/measure.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void dgeqrt_(const int* rows, const int* columns, const int* panel, double* matrix,
                        const int* stride, double* compact, const int* compact_stride, double* work,
                        int* status);

namespace cometnav::bench {
namespace {

// The least processor time of three runs.
double best_seconds(const std::function<void()>& prepare, const std::function<void()>& action) {
  double best = std::numeric_limits<double>::infinity();
  for (int run = 0; run < 3; ++run) {
    prepare();
    const std::clock_t start = std::clock();
    action();
    best = std::min(best, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return best;
}

double update_seconds(const Eigen::MatrixXd& array, Srif& filter) {
  const Eigen::Index n = filter.parameters();
  return best_seconds([&] { filter.reset(n); },
                      [&] { filter.add(array.leftCols(n), array.col(n)); });
}

// The copy that it overwrites is made off the clock.
double dgeqrt_seconds(const Eigen::MatrixXd& array, int panel, Eigen::MatrixXd& factor) {
  const auto rows = static_cast<int>(array.rows());
  const auto columns = static_cast<int>(array.cols());
  Eigen::MatrixXd compact(panel, columns);
  Eigen::MatrixXd work(panel, columns);
  const auto factorise = [&] {
    int status = 0;
    dgeqrt_(&rows, &columns, &panel, factor.data(), &rows, compact.data(), &panel, work.data(),
            &status);
    if (status != 0) throw std::runtime_error("dgeqrt refused its arguments");
  };
  return best_seconds([&] { factor = array; }, factorise);
}

void measure_update(int rows, int parameters) {
  print_title(fmt::format("Dense update: {} equations on {} parameters", rows, parameters));
  const Eigen::MatrixXd array = Eigen::MatrixXd::Random(rows, parameters + 1);
  const double width = parameters + 1;
  const double gigaflops = 2e-9 * width * width * (rows - width / 3);

  Srif filter(parameters, lapack_householder());
  Srif portable(parameters);
  Eigen::MatrixXd factor;
  // They take turns, so that a spell of a busy machine slows both. The peer gets its best panel.
  double seconds = std::numeric_limits<double>::infinity();
  double peer_seconds = seconds;
  for (const int panel : {16, 32, 64, 96}) {
    seconds = std::min(seconds, update_seconds(array, filter));
    peer_seconds = std::min(peer_seconds, dgeqrt_seconds(array, panel, factor));
  }
  print_figure("Srif::add, LAPACK back end", gigaflops / seconds, "GF/s");
  if (parameters < 600) {
    print_figure("Srif::add, portable", gigaflops / update_seconds(array, portable), "GF/s");
  }
  print_figure("dgeqrt", gigaflops / peer_seconds, "GF/s");
  print_figure("share of dgeqrt's rate", 100 * peer_seconds / seconds, "%", "80 or more");
  const Eigen::MatrixXd peer = factor.topRows(parameters).triangularView<Eigen::Upper>();
  print_figure("relative difference of the factors",
               (filter.array().cwiseAbs() - peer.cwiseAbs()).norm() / peer.norm(), "");
}

void measure_updates(const std::vector<std::string>& /*arguments*/) {
  measure_update(20'000, 100);
  measure_update(20'000, 530);
  measure_update(8'000, 1'500);
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_updates);
}
