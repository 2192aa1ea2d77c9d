// A run that can be changed and solved again, and the square-root information filter.
#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/held_run.hpp"
#include "cometnav/lander/mesh_services.hpp"
#include "cometnav/odcore/srif.hpp"

#include "arrays.hpp"
#include "interpreter.hpp"
#include "models.hpp"

namespace cometnav::python {
namespace {

void set_unknown(OrbitRun& run, const std::string& name, Role role, const py::dict& keys) {
  internal::restate_unknown(run, name, role,
                            helper("_inputs", "yaml_of")(keys).cast<std::string>());
}

MeasurementGroup& group_named(OrbitRun& run, const std::string& name) {
  const auto found = std::ranges::find(run.measurements, name, &MeasurementGroup::name);
  if (found == run.measurements.end())
    throw InputError(fmt::format("the run has no group of measurements named \"{}\"", name));
  return *found;
}

void add_measurements(OrbitRun& run, py::handle measurement) {
  MeasurementGroup group{.model = measurement_from(measurement)};
  group.name = measurement.attr("name").cast<std::string>();
  if (std::ranges::count(run.measurements, group.name, &MeasurementGroup::name) > 0)
    throw InputError(fmt::format("the run already has a group named \"{}\"", group.name));
  run.measurements.push_back(std::move(group));
}

void bind_run_settings(py::class_<OrbitRun>& piece) {
  piece
      .def_property(
          "gm_m3_s2", [](const OrbitRun& run) { return run.dynamics.gm_m3_s2; },
          [](OrbitRun& run, double gm) { run.dynamics.gm_m3_s2 = positive(gm, "gm_m3_s2"); })
      .def_property(
          "predict_h", [](const OrbitRun& run) { return run.prediction_s / hour_s; },
          [](OrbitRun& run, double hours) {
            jobs::Option("predict_h", &hours, "H", "").within(0, 1e5).check();
            run.prediction_s = hour_s * hours;
          })
      .def_property(
          "step_h", [](const OrbitRun& run) { return run.output_step_s / hour_s; },
          [](OrbitRun& run, double hours) {
            run.output_step_s = hour_s * positive(hours, "step_h");
          })
      .def_property(
          "max_iterations", [](const OrbitRun& run) { return run.max_iterations; },
          [](OrbitRun& run, int most) {
            jobs::Option("max_iterations", &most, "N", "").within(1, 10'000).check();
            run.max_iterations = most;
          })
      .def_readwrite("sequential", &OrbitRun::sequential,
                     "Whether the sequential filter takes the place of the batch fit.");
}

void bind_run(py::module_& module) {
  py::class_<OrbitRun> piece(
      module, "OrbitRun",
      "All that an orbit determination is given. Change it, and give it to cometnav.od.");
  bind_run_settings(piece);
  piece
      .def(py::init([](py::handle given) {
             const std::filesystem::path file = path_from(given, "file");
             return with_warnings([&](jobs::Monitor& monitor) {
               return read_orbit_run(file, mesh_services([&monitor](const std::string& warning) {
                                       monitor.warn(warning);
                                     }));
             });
           }),
           "file"_a, "Reads a run file. The result of od or navigate has its own as `run`.")
      .def(
          "solve_for",
          [](OrbitRun& run, const std::string& name, const py::kwargs& keys) {
            set_unknown(run, name, Role::solved, keys);
          },
          "name"_a,
          "With the name and the keys of a run file's solve_for, as in solve_for(\"pole_offset\", "
          "sigma_deg=1). A parameter of your own model takes sigma.")
      .def(
          "consider",
          [](OrbitRun& run, const std::string& name, const py::kwargs& keys) {
            set_unknown(run, name, Role::considered, keys);
          },
          "name"_a,
          "The same for a consider parameter, which keeps its value but widens the covariance.")
      .def(
          "hold",
          [](OrbitRun& run, const std::string& name) {
            set_unknown(run, name, Role::fixed, py::dict());
          },
          "name"_a, "Takes it as known.")
      .def(
          "add_force",
          [](OrbitRun& run, py::handle force) { run.dynamics.forces.push_back(force_from(force)); },
          "force"_a)
      .def("add_measurements", add_measurements, "measurements"_a)
      .def(
          "remove_measurements",
          [](OrbitRun& run, const std::string& name) {
            run.measurements.erase(run.measurements.begin() +
                                   (&group_named(run, name) - run.measurements.data()));
          },
          "group"_a)
      .def(
          "scale_sigmas",
          [](OrbitRun& run, const std::string& name, double factor) {
            group_named(run, name).sigma_scale *= positive(factor, "factor");
          },
          "group"_a, "factor"_a)
      .def_property_readonly(
          "groups",
          [](const OrbitRun& run) {
            py::list names;
            for (const MeasurementGroup& group : run.measurements)
              names.append(text_of(group.name));
            return names;
          },
          "The names of its groups of measurements.")
      .def_property_readonly(
          "dynamics", [](const OrbitRun& run) { return run.dynamics; },
          "A copy, with the a priori values.")
      .def("copy", [](const OrbitRun& run) { return run; })
      .def("__repr__", [](const OrbitRun& run) {
        return text_of(fmt::format("<OrbitRun at {}, with {} group(s) of measurements>",
                                   run.body_name, run.measurements.size()));
      });
}

void add_equations(Srif& srif, py::handle partials, py::handle residuals, py::handle sigmas) {
  Eigen::MatrixXd slopes = matrix_from(partials, "partials", {any_length, srif.parameters()});
  Eigen::VectorXd values = matrix_from(residuals, "residuals", {slopes.rows()});
  const bool is_one_for_all = py::module_::import("numpy").attr("ndim")(sigmas).cast<int>() == 0;
  const Eigen::VectorXd errors =
      is_one_for_all
          ? Eigen::MatrixXd::Constant(slopes.rows(), 1, *doubles_from(sigmas, "sigmas", {}).data())
                .eval()
          : matrix_from(sigmas, "sigmas", {slopes.rows()});
  if (slopes.rows() == 0) return;
  positive(errors.minCoeff(), "sigmas");
  slopes.array().colwise() /= errors.array();
  values.array() /= errors.array();
  if (!slopes.allFinite() || !values.allFinite())
    throw InputError("`sigmas`: they are so small that the weights overflow");
  srif.add(slopes, values);
}

void require_determined(bool is_determined) {
  if (!is_determined)
    helper("_errors", "no_result")("the equations do not determine every parameter");
}

void bind_srif(py::module_& module) {
  py::class_<Srif>(module, "Srif",
                   "The square-root information filter: least squares by Householder reflections, "
                   "with no normal equations.")
      .def(py::init([](int parameters) {
             jobs::Option("parameters", &parameters, "N", "").within(1, 20'000).check();
             constexpr int most_without_lapack = 30;
             return Srif(parameters, parameters > most_without_lapack ? lapack_householder()
                                                                      : portable_householder());
           }),
           "parameters"_a, "Starts with no information on that many parameters.")
      .def("add", add_equations, "partials"_a, "residuals"_a, "sigmas"_a = 1.0,
           "Adds the equations partials @ x = residuals, whose errors are independent.")
      .def(
          "add_prior",
          [](Srif& srif, Eigen::Index parameter, double value, double sigma) {
            if (parameter < 0 || parameter >= srif.parameters())
              throw InputError(fmt::format("`parameter`: expected 0 to {}", srif.parameters() - 1));
            srif.add_prior(parameter, finite(value, "value"), positive(sigma, "sigma"));
          },
          "parameter"_a, "value"_a, "sigma"_a, "Adds an a priori value.")
      .def(
          "merge",
          [](Srif& srif, const Srif& other) {
            if (other.parameters() != srif.parameters())
              throw InputError("`other`: expected a filter of as many parameters");
            srif.merge(Srif(other));  // a copy, since it may be this one
          },
          "other"_a, "Adds all that another filter knows of the same parameters.")
      .def(
          "solve",
          [](const Srif& srif) {
            Eigen::VectorXd solution(srif.parameters());
            require_determined(srif.solve(solution));
            return vector_of(solution);
          },
          "Raises NoResultError unless every parameter is determined.")
      .def("covariance",
           [](const Srif& srif) {
             Eigen::MatrixXd covariance(srif.parameters(), srif.parameters());
             require_determined(srif.covariance(covariance));
             return matrix_of(covariance);
           })
      .def_property_readonly(
          "array", [](const Srif& srif) { return matrix_of(srif.array()); }, "A copy of [R z].")
      .def_property_readonly("residual_sum_of_squares", &Srif::residual_sum_of_squares)
      .def("__repr__", [](const Srif& srif) {
        return fmt::format("<Srif of {} parameters>", srif.parameters());
      });
}

}  // namespace

void bind_estimation(py::module_& module) {
  bind_run(module);
  bind_srif(module);
}

}  // namespace cometnav::python
