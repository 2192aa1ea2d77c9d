#include "lost/chart_fit.hpp"

#include <cmath>
#include <functional>
#include <numbers>
#include <utility>

#include "cometnav/internal/rotation.hpp"
#include "cometnav/odcore/damped_solver.hpp"

#include "pixels/opencv_view.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// Relief is shallower than it is wide, so a tilt moves the picture less than a roll does.
constexpr double tilt_per_roll = 2;
constexpr int most_step_repeats = 8;
constexpr double sun_step_rad = 0.06;
constexpr double chart_difference_step = 0.7;

// Forward differences, since each residual is a rendering.
class ChartProblem : public LeastSquaresProblem {
 public:
  using Move = std::function<Guess(const Guess&, const Eigen::VectorXd& step)>;
  using Misfit = std::function<Eigen::VectorXd(const Guess&)>;

  ChartProblem(Guess start, Eigen::Index count, Move move, Misfit misfit)
      : guess(std::move(start)),
        count_(count),
        move_(std::move(move)),
        misfit_(std::move(misfit)),
        residuals_(misfit_(guess)) {}

  Eigen::Index parameters() const override { return count_; }

  void linearise(Srif& filter) override {
    Eigen::MatrixXd partials(residuals_.size(), count_);
    for (Eigen::Index k = 0; k < count_; ++k) {
      // Each time to the other side, so that the differences do not push one way.
      const double step = is_backward_ ? -chart_difference_step : chart_difference_step;
      partials.col(k) =
          (residuals_ - misfit_(move_(guess, step * Eigen::VectorXd::Unit(count_, k)))) / step;
    }
    is_backward_ = !is_backward_;
    filter.add(partials, residuals_);
  }

  // A rendering is rough at the smallest scale, where no step is worth a trial.
  double cost_after(const Step& step) override {
    if (step.norm() < 0.1 * chart_difference_step) return residuals_.squaredNorm();
    if (step.size() != tried_step_.size() || (step - tried_step_).norm() > 0.1 * step.norm()) {
      tried_step_ = step;
      tried_ = misfit_(move_(guess, step));
    }
    return tried_.squaredNorm();
  }

  // That roughness is noise in the partials, which makes every step too short. So it is repeated
  // for as long as that gains.
  void apply(const Step& /*step*/) override {
    const Eigen::VectorXd step = std::exchange(tried_step_, {});
    for (int count = 0; count < most_step_repeats; ++count) {
      guess = move_(guess, step);
      residuals_ = std::move(tried_);
      tried_ = misfit_(move_(guess, step));
      if (tried_.squaredNorm() >= residuals_.squaredNorm()) break;
    }
  }

  double cost() const { return residuals_.squaredNorm(); }

  Guess guess;

 private:
  Eigen::Index count_;
  Move move_;
  Misfit misfit_;
  Eigen::VectorXd residuals_;
  Eigen::VectorXd tried_step_;  // a step much like it is given its cost, without a rendering
  Eigen::VectorXd tried_;
  bool is_backward_ = false;
};

}  // namespace

ChartFit::ChartFit(const Terrain& terrain, const Reflectance& reflectance, Chart chart)
    : terrain_(terrain),
      reflectance_(reflectance),
      chart_(std::move(chart)),
      band_pass_(chart_.mask),
      seen_(appearance(chart_.pixels)) {}

Eigen::VectorXd ChartFit::appearance(const Image<float>& toned) const {
  const auto count = std::ssize(toned.pixels());
  const cv::Mat usable = as_mat(chart_.mask) == 0;
  Pixels brightness = blurred(as_mat(toned), 1);
  brightness -= cv::mean(brightness, usable);
  brightness.setTo(0, ~usable);
  const Image<float> detail = band_pass_(toned);
  using Flat = Eigen::Map<const Eigen::VectorXf>;
  Eigen::VectorXd both(2 * count);
  both << Flat(brightness.ptr<float>(), count).cast<double>().normalized(),
      Flat(detail.pixels().data(), count).cast<double>().normalized();
  return both / std::numbers::sqrt2;
}

Eigen::VectorXd ChartFit::appearance(const Guess& guess) const {
  return appearance(
      render_toned(terrain_, {chart_.camera, guess.pose, guess.towards_sun}, reflectance_));
}

double ChartFit::score(const Guess& guess) const {
  return seen_.dot(appearance(guess));
}

Guess ChartFit::refine(const Guess& start, Free free, int most_steps) const {
  const Camera& camera = chart_.camera;
  const Eigen::Vector3d pivot_m = pivot_at_m(
      terrain_, {camera, start.pose}, Eigen::Vector2d(camera.width - 1, camera.height - 1) / 2);
  const double roll_rad = 4.0 / std::max(camera.width, camera.height);
  const auto move = [&](Guess guess, const Eigen::VectorXd& step) {
    if (free.sun) {
      const Eigen::Vector3d across = start.towards_sun.unitOrthogonal();
      const Eigen::Vector2d turn_rad = sun_step_rad * step.tail<2>();
      guess.towards_sun += turn_rad.x() * across + turn_rad.y() * start.towards_sun.cross(across);
      guess.towards_sun.normalize();
    }
    if (!free.pose) return guess;
    const Eigen::Vector2d shift_rad = camera.pixel_angle_rad() * step.head<2>();
    const Eigen::Vector3d turn_rad =
        roll_rad * Eigen::Vector3d(tilt_per_roll * step(3), tilt_per_roll * step(4), step(5));
    guess.pose = moved_about(guess.pose, pivot_m, shift_rad, roll_rad * step(2), turn_rad);
    return guess;
  };
  ChartProblem problem(
      start, (free.pose ? 6 : 0) + (free.sun ? 2 : 0), move,
      [this](const Guess& guess) -> Eigen::VectorXd { return seen_ - appearance(guess); });
  // Detail that the shape lacks is most of the cost, and the Sun alone changes little of it.
  const double tolerance = free.pose ? 1e-2 : 1e-4;
  DampedSolver(problem.parameters())
      .minimise(problem, {.max_iterations = most_steps, .cost_tolerance = tolerance});
  problem.guess.score = 1 - problem.cost() / 2;
  return problem.guess;
}

}  // namespace landmarks
}  // namespace cometnav
