// Epochs, bodies and SPICE kernels.
#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernels.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/shape/check.hpp"

#include "arrays.hpp"
#include "interpreter.hpp"

namespace cometnav::python {
namespace {

TimeScale scale_named(const std::string& name) {
  const std::string lower = internal::lower_case(name);
  if (lower == "utc") return TimeScale::utc;
  if (lower == "tai") return TimeScale::tai;
  if (lower == "tt") return TimeScale::tt;
  if (lower == "tdb") return TimeScale::tdb;
  throw InputError(fmt::format("`scale`: found {}, expected utc, tai, tt or tdb",
                               internal::quoted_excerpt(name)));
}

// A row for each time, or the row alone for a single time.
template <typename AtTime>
py::object at_each(py::handle when, const Shape& each, const AtTime& value_at) {
  const std::vector<Epoch> times = epochs_from(when);
  py::object rows = stacked(times.size(), each, [&](std::size_t k) { return value_at(times[k]); });
  return is_one_time(when) ? py::object(rows[py::int_(0)]) : rows;
}

void bind_epoch(py::module_& module) {
  py::class_<Epoch>(
      module, "Epoch",
      "An instant, to better than a picosecond. Adding and subtracting are in SI seconds.")
      .def(py::init([](py::handle time, const std::string& scale) {
             const TimeScale stated = scale_named(scale);
             if (py::isinstance<py::str>(time))
               return Epoch::parse(time.cast<std::string>(), stated);
             if (stated != TimeScale::utc)
               throw InputError("`scale` is only for a time that is given as text");
             return epoch_from(time);
           }),
           "time"_a, "scale"_a = "utc",
           "From text, a datetime, a datetime64 or an astropy Time. One with no zone or scale is "
           "UTC.")
      .def(
          "iso",
          [](const Epoch& time, const std::string& scale, int decimals) {
            if (decimals < 0 || decimals > 12) throw InputError("`decimals`: expected 0 to 12");
            return time.iso(scale_named(scale), decimals);
          },
          "scale"_a = "utc", "decimals"_a = 3, "As ISO 8601 text.")
      .def(
          "julian_date",
          [](const Epoch& time, const std::string& scale) {
            return time.julian_date(scale_named(scale));
          },
          "scale"_a = "utc")
      .def(
          "seconds_since_j2000",
          [](const Epoch& time, const std::string& scale) {
            return time.seconds_since_j2000(scale_named(scale));
          },
          "scale"_a = "tdb", "In TDB this is SPICE's ephemeris time.")
      .def(
          "__add__",
          [](const Epoch& time, double seconds) { return time + finite(seconds, "seconds"); },
          py::is_operator())
      .def(
          "__sub__", [](const Epoch& time, const Epoch& earlier) { return time - earlier; },
          py::is_operator())
      .def(
          "__sub__",
          [](const Epoch& time, double seconds) { return time - finite(seconds, "seconds"); },
          py::is_operator())
      .def(
          "__eq__", [](const Epoch& a, const Epoch& b) { return a == b; }, py::is_operator())
      .def(
          "__lt__", [](const Epoch& a, const Epoch& b) { return a < b; }, py::is_operator())
      .def(
          "__le__", [](const Epoch& a, const Epoch& b) { return a <= b; }, py::is_operator())
      .def("__hash__", [](const Epoch& time) { return py::hash(py::float_(time - Epoch())); })
      .def("__reduce__",
           [](const Epoch& time) {
             return py::make_tuple(py::type::of<Epoch>(),
                                   py::make_tuple(time.iso(TimeScale::tai, 12), "tai"));
           })
      .def("__str__", [](const Epoch& time) { return time.iso(TimeScale::utc); })
      .def("__repr__", [](const Epoch& time) {
        return fmt::format("Epoch('{}')", time.iso(TimeScale::utc, 6));
      });
}

void bind_body(py::module_& module) {
  py::class_<Body>(module, "Body", "A comet or an asteroid, as its body file describes it.")
      .def(py::init([](py::handle file) {
             Body body = read_body(path_from(file, "file"));
             warn(body.warnings);
             return body;
           }),
           "file"_a)
      .def_property_readonly("name", [](const Body& body) { return text_of(body.name); })
      .def_readonly("gm_m3_s2", &Body::gm_m3_s2)
      .def("__fspath__", [](const Body& body) { return py::str(path_of(body.file)); })
      .def(
          "mesh",
          [](const Body& body) {
            LoadedShape shape = without_gil([&] { return load_shape(body, {.allow_open = true}); });
            if (!shape.repairs().empty())
              warn({body.required_shape().file.string() + ": " + shape.repairs()});
            return std::move(shape.mesh);
          },
          "Reads and checks the body's shape.")
      .def(
          "body_from_j2000",
          [](const Body& body, py::handle time) {
            return at_each(time, {3, 3}, [&](const Epoch& at) {
              return body.required_rotation().body_from_j2000(at);
            });
          },
          "time"_a, "The rotation matrix at one time, or one for each of many.")
      .def("__repr__", [](const Body& body) {
        return text_of(fmt::format("<Body {}, with {}shape, {}rotation and {}GM>", body.name,
                                   body.shape ? "a " : "no ", body.rotation ? "a " : "no ",
                                   body.gm_m3_s2 ? "a " : "no "));
      });
}

void bind_kernels(py::module_& module) {
  py::class_<Kernels>(module, "Kernels",
                      "A set of SPICE kernels. Later files take precedence, and nothing is global.")
      .def(py::init([](const py::args& given) {
        std::vector<std::filesystem::path> files;
        for (const py::handle file : given) files.push_back(path_from(file, "files"));
        Kernels kernels = without_gil([&] { return Kernels(files); });
        warn(kernels.warnings());
        return kernels;
      }))
      .def(
          "state",
          [](const Kernels& kernels, py::handle target, py::handle observer, py::handle time,
             const std::string& frame) {
            const Trajectory path = kernels.trajectory(
                py::str(target).cast<std::string>(), py::str(observer).cast<std::string>(), frame);
            return at_each(time, {6}, [&](const Epoch& at) {
              const Trajectory::State state = path.at(at);
              return (Eigen::Matrix<double, 6, 1>() << state.position_m, state.velocity_m_s)
                  .finished()
                  .eval();
            });
          },
          "target"_a, "observer"_a, "time"_a, "frame"_a = "J2000",
          "The geometric position and velocity, in m and m/s, at one time or at each of many.")
      .def(
          "to_from",
          [](const Kernels& kernels, const std::string& to, const std::string& from,
             py::handle time) {
            return at_each(time, {3, 3},
                           [&](const Epoch& at) { return kernels.to_from(to, from, at); });
          },
          "to_frame"_a, "from_frame"_a, "time"_a,
          "The matrix that turns a vector of one frame into the other.")
      .def(
          "coverage",
          [](const Kernels& kernels, py::handle body) {
            std::vector<std::pair<Epoch, Epoch>> spans;
            for (const auto& [first, last] : kernels.coverage(py::str(body).cast<std::string>()))
              spans.emplace_back(first, last);
            return spans;
          },
          "body"_a, "The spans in which the kernels give the body's state.")
      .def(
          "numbers",
          [](const Kernels& kernels, const std::string& name) {
            const std::span<const double> numbers = kernels.numbers(name);
            return stacked(numbers.size(), {}, [&](std::size_t k) { return numbers[k]; });
          },
          "name"_a, "A variable of the text kernels; empty if there is none.")
      .def("__repr__", [](const Kernels&) { return "<Kernels>"; });
}

}  // namespace

Body body_from(py::handle given) {
  return py::isinstance<Body>(given) ? given.cast<Body>()
                                     : py::type::of<Body>()(given).cast<Body>();
}

void bind_astro(py::module_& module) {
  bind_epoch(module);
  bind_body(module);
  bind_kernels(module);
}

}  // namespace cometnav::python
