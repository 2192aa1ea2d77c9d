#include "cometnav/odcore/propagator.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/corners.hpp"
#include "kernels/motion_equation.hpp"

namespace cometnav {
namespace {

constexpr IntegratorOptions stretch_options{.relative_tolerance = 1e-14, .first_step = 900};

// Motion that needs more steps than this is a fall into the centre, or a fit gone wild.
double most_steps_in(double interval_s) {
  return 5000 + std::abs(interval_s) / 10;
}

// A corner is approached in a few steps, since its time is foreseen only roughly from afar. One
// that is less than a second off does no harm.
double step_before_corner_s(double time_to_corner_s) {
  return time_to_corner_s > 60 ? 0.95 * time_to_corner_s : std::max(time_to_corner_s, 1.0);
}

}  // namespace

class Propagator::Workspace {
 public:
  Workspace(const Dynamics& dynamics, std::span<const Eigen::Index> varied)
      : partials(StatePartials::Zero(state_index::size, state_index::size + std::ssize(varied))),
        dynamics_(dynamics),
        equation_(dynamics, varied),
        plain_(equation_.tolerances(false), stretch_options),
        variational_(equation_.tolerances(true), stretch_options),
        packed_(equation_.size(true)) {}

  void start(const Epoch& time, const Epoch& end, const DynamicState& first,
             const Eigen::VectorXd& coefficients, bool with_partials) {
    with_partials_ = with_partials;
    start_ = piece_end_ = time;
    end_ = end;
    state = first;
    equation_.forces.set_coefficients(coefficients);
    equation_.start(time, first, packed());
    begin_piece();
    publish(0);
  }

  bool advance_to(const Epoch& time) {
    const double sign = end_ < start_ ? -1 : 1;
    const double time_s = time - start_;
    while (sign * (time_s - integrator().time()) > 0) {
      if (!step()) return false;
    }
    if (time_s == integrator().time()) {
      packed() = integrator().state();
    } else {
      const DenseStep& last = integrator().dense_step();
      if (sign * (time_s - last.start) < 0) return false;
      last.state_at(time_s, packed());
    }
    publish(time_s);
    return packed().allFinite();
  }

  StateChange rate() {
    SystemForces& forces = equation_.forces;
    forces.evaluate(start_ + time_s_, state, false);
    StateChange change = StateChange::Zero();
    change.head<6>() << state.velocity_m_s, forces.craft.value;
    if (dynamics_.integrates_attitude)
      change.segment<6>(state_index::attitude) << state.spin_rad_s, forces.spin.value;
    if (dynamics_.integrates_comet_orbit)
      change.tail<6>() << state.comet_velocity_m_s, forces.comet.value;
    return change;
  }

  DynamicState state;
  StatePartials partials;

 private:
  Integrator& integrator() { return with_partials_ ? variational_ : plain_; }
  Eigen::Ref<Eigen::VectorXd> packed() { return packed_.head(equation_.size(with_partials_)); }

  void begin_piece() {
    piece_start_s_ = piece_end_ - start_;
    piece_end_ = equation_.forces.begin_piece(piece_end_, end_);
    piece_steps_ = 0;
    integrator().start(equation_, piece_start_s_, packed());
  }

  bool step() {
    const double now_s = integrator().time();
    double goal_s = piece_end_ - start_;
    if (now_s == goal_s) {
      if (piece_end_ == end_) return false;
      packed() = integrator().state();
      begin_piece();
      return true;
    }
    if (++piece_steps_ > most_steps_in(now_s - piece_start_s_)) return false;
    if (has_solar_pressure(dynamics_) && std::abs(goal_s - now_s) > 1) {
      const double second = goal_s > now_s ? 1 : -1;
      const double longest_s = step_before_corner_s(seconds_to_corner(second));
      if (longest_s < std::abs(goal_s - now_s)) goal_s = now_s + second * longest_s;
    }
    return integrator().step_towards(goal_s);
  }

  double seconds_to_corner(double second) {
    const auto situation_after = [&](double interval_s) {
      const double time_s = integrator().time() + interval_s;
      auto ahead = packed_.head(equation_.size(false));
      ahead = (integrator().state() + interval_s * integrator().rate()).head(ahead.size());
      DynamicState then;
      equation_.unpack(time_s, ahead, then);
      return situation_of(start_ + time_s, then);
    };
    return time_to_next_corner(dynamics_, situation_after(0), situation_after(second));
  }

  void publish(double time_s) {
    time_s_ = time_s;
    equation_.unpack(time_s, packed(), state);
    if (with_partials_) equation_.unpack(packed_, partials);
  }

  const Dynamics& dynamics_;
  MotionEquation equation_;
  Integrator plain_;
  Integrator variational_;
  Eigen::VectorXd packed_;
  bool with_partials_ = false;
  Epoch start_;
  Epoch end_;
  Epoch piece_end_;
  double piece_start_s_ = 0;
  double piece_steps_ = 0;
  double time_s_ = 0;
};

Propagator::Propagator(const Dynamics& dynamics, std::span<const Eigen::Index> varied)
    : workspace_(std::make_unique<Workspace>(dynamics, varied)) {}
Propagator::Propagator(Propagator&&) noexcept = default;
Propagator& Propagator::operator=(Propagator&&) noexcept = default;
Propagator::~Propagator() = default;

void Propagator::start(const Epoch& time, const Epoch& end, const DynamicState& state,
                       const Eigen::VectorXd& coefficients, bool with_partials) {
  workspace_->start(time, end, state, coefficients, with_partials);
}

bool Propagator::advance_to(const Epoch& time) {
  return workspace_->advance_to(time);
}

const DynamicState& Propagator::state() const {
  return workspace_->state;
}

const StatePartials& Propagator::partials() const {
  return workspace_->partials;
}

StateChange Propagator::rate() {
  return workspace_->rate();
}

}  // namespace cometnav
