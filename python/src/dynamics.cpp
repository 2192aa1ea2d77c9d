// Gravity at an array of points, and the propagator.
#include <algorithm>
#include <chrono>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/stated_gravity.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "arrays.hpp"
#include "interpreter.hpp"
#include "models.hpp"

namespace cometnav::python {
namespace {

struct Field {
  std::shared_ptr<const GravityField> field;
  std::string description;
};

Field field_of(py::handle given, const py::kwargs& values) {
  const Body body = body_from(given);
  jobs::StatedGravity stated;
  set_options(options_of(stated), values);
  const GravityOptions options = gravity_options(stated);
  return {with_warnings([&](jobs::Monitor& monitor) {
            return make_gravity_field(
                body, options.uses_mesh() ? jobs::load_mesh(body, monitor) : Mesh(), options);
          }),
          jobs::describe(options)};
}

// In pieces that grow to about a fifth of a second, so that Ctrl-C is heard.
py::object gravity_at_points(const Field& gravity, py::handle given, bool with_gradient) {
  const Doubles array = doubles_from(given, "points_m", {any_length, 3});
  const py::ssize_t count = array.shape(0);
  const std::span points_m(reinterpret_cast<const Eigen::Vector3d*>(array.data()), count);
  py::array_t<double> potentials(count);
  py::array_t<double> accelerations(Shape{count, 3});
  // A gradient is symmetric, so Eigen's order of elements is also NumPy's.
  py::array_t<double> gradients(Shape{with_gradient ? count : 0, 3, 3});
  double* const potential = potentials.mutable_data();
  auto* const acceleration = reinterpret_cast<Eigen::Vector3d*>(accelerations.mutable_data());
  auto* const gradient = reinterpret_cast<Eigen::Matrix3d*>(gradients.mutable_data());
  const auto evaluate = [&, &field = *gravity.field](py::ssize_t k) {
    const Gravity value =
        with_gradient ? field.at(points_m[k], gradient[k]) : field.at(points_m[k]);
    potential[k] = value.potential_m2_s2;
    acceleration[k] = value.acceleration_m_s2;
  };
  for (py::ssize_t first = 0, piece = 256; first < count;) {
    const py::ssize_t end = std::min(first + piece, count);
    const auto start = std::chrono::steady_clock::now();
    without_gil([&] { tbb::parallel_for(first, end, evaluate); });
    first = end;
    if (std::chrono::steady_clock::now() - start < std::chrono::milliseconds(100)) piece *= 2;
    check_for_interrupt();
  }
  return record("Gravity", "potential_m2_s2"_a = potentials, "acceleration_m_s2"_a = accelerations,
                "gradient_s2"_a = with_gradient ? py::object(gradients) : py::none());
}

Dynamics dynamics_of(py::handle given, const Field* gravity, py::handle sun_m,
                     const py::iterable& forces) {
  const Body body = body_from(given);
  Dynamics dynamics{.gm_m3_s2 = body.required_gm_m3_s2(), .rotation = body.rotation};
  if (gravity != nullptr) {
    dynamics.field = gravity->field;
  } else if (body.harmonics) {
    dynamics.harmonics = *body.harmonics;
  }
  if (!sun_m.is_none()) dynamics.sun = Trajectory::fixed_at(vector3_from(sun_m, "sun_m"));
  for (const py::handle force : forces) dynamics.forces.push_back(force_from(force));
  validate(dynamics);
  return dynamics;
}

py::object propagate(const Dynamics& dynamics, py::handle from, py::handle position_m,
                     py::handle velocity_m_s, py::handle when) {
  const Epoch start = epoch_from(from);
  const std::vector<Epoch> times = epochs_from(when);
  const bool runs_on = std::ranges::is_sorted(times) && (times.empty() || times.front() >= start);
  const bool runs_back =
      std::ranges::is_sorted(times, std::greater()) && (times.empty() || times.front() <= start);
  if (times.empty() || !(runs_on || runs_back))
    throw InputError("`times`: expected one or more, in order away from the start");
  DynamicState state{vector3_from(position_m, "position_m"),
                     vector3_from(velocity_m_s, "velocity_m_s")};
  take_comet_from_tables(dynamics, start, state);

  Propagator propagator(dynamics, {});
  propagator.start(start, times.back(), state, nominal_coefficients(dynamics), true);
  std::vector<DynamicState> states;
  std::vector<Eigen::Matrix<double, 6, 6>> transitions;
  Epoch reached = start;
  for (const Epoch& time : times) {
    do {  // a day at a time, so that Ctrl-C is heard; the steps do not depend on these stops
      reached = std::abs(time - reached) > day_s ? reached + (runs_on ? day_s : -day_s) : time;
      if (!without_gil([&] { return propagator.advance_to(reached); }))
        helper("_errors", "no_result")(
            fmt::format("the motion cannot be followed to {} UTC", reached.iso(TimeScale::utc)));
      check_for_interrupt();
    } while (reached != time);
    states.push_back(propagator.state());
    transitions.emplace_back(propagator.partials().topLeftCorner<6, 6>());
  }
  return record("Propagation", "times"_a = times,
                "positions_m"_a =
                    stacked(times.size(), {3}, [&](std::size_t k) { return states[k].position_m; }),
                "velocities_m_s"_a = stacked(times.size(), {3},
                                             [&](std::size_t k) { return states[k].velocity_m_s; }),
                "transitions"_a =
                    stacked(times.size(), {6, 6}, [&](std::size_t k) { return transitions[k]; }));
}

}  // namespace

void bind_dynamics(py::module_& module) {
  py::class_<Field>(module, "GravityField",
                    "A body's gravity, in its own frame and with no centrifugal term.")
      .def(py::init(&field_of), "body"_a,
           "It takes model, tolerance, recentre, degree and harmonics_from. The default is the "
           "polyhedron.")
      .def("at", gravity_at_points, "points_m"_a, "gradient"_a = false,
           "At each row of an array of shape (n, 3), on all cores.")
      .def("__repr__", [](const Field& gravity) {
        return fmt::format("<GravityField: {}>", gravity.description);
      });
  py::class_<Dynamics>(
      module, "Dynamics",
      "The forces on a spacecraft near a body. Vectors are J2000, from its centre.")
      .def(py::init(&dynamics_of), "body"_a, py::kw_only(), "gravity"_a = py::none(),
           "sun_m"_a = py::none(), "forces"_a = py::tuple(),
           "The body file's GM and harmonics, or a GravityField; the tide of a fixed Sun; and "
           "forces of your own. OrbitRun.dynamics has all of a run file's.")
      .def("propagate", propagate, "time"_a, "position_m"_a, "velocity_m_s"_a, "times"_a,
           "The states, and the state transition matrices, at later or earlier times.")
      .def("__repr__", [](const Dynamics& dynamics) {
        return fmt::format("<Dynamics with a GM of {:g} m^3/s^2 and {} added force(s)>",
                           dynamics.gm_m3_s2, dynamics.forces.size());
      });
}

}  // namespace cometnav::python
