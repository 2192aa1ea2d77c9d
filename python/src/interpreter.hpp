// What every binding needs of the interpreter: text, paths, warnings, the GIL and Ctrl-C.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/option.hpp"

namespace cometnav::python {

namespace py = pybind11;
using namespace py::literals;

/// A function or a class of the package's own Python modules.
py::object helper(const char* module, const char* name);

/// A record of cometnav._records, from keywords.
template <typename... Fields>
py::object record(const char* name, Fields&&... fields) {
  return helper("_records", name)(std::forward<Fields>(fields)...);
}

/// Text from files need not be UTF-8.
py::str text_of(std::string_view text);
/// From a str, bytes or os.PathLike.
std::filesystem::path path_from(py::handle value, std::string_view name);
py::object path_of(const std::filesystem::path& file);

/// A Body, or the one in a body file.
Body body_from(py::handle given);

/// Through Python's `warnings`, which may turn one into an exception.
void warn(const std::vector<std::string>& messages);

/// The keyword of an option: its name, or "from_" for one that Python reserves.
std::string keyword_of(const jobs::Option& option);
/// Sets and checks the options. None leaves one at its default; an unknown keyword is a TypeError.
void set_options(const jobs::Options& options, const py::dict& values);

/// Other Python threads run meanwhile, so `work` must touch no Python object.
template <typename Work>
auto without_gil(const Work& work) {
  const py::gil_scoped_release released;
  return work();
}

/// The same for work that takes a Monitor. Its warnings are passed on.
template <typename Work>
auto with_warnings(const Work& work) {
  jobs::Observer silent;
  jobs::Monitor monitor(silent);
  auto result = without_gil([&] { return work(monitor); });
  warn(monitor.warnings());
  return result;
}

/// Between the steps of long work: throws if Ctrl-C was pressed.
inline void check_for_interrupt() {
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

void bind_astro(py::module_& module);
void bind_cameras(py::module_& module);
void bind_frames(py::module_& module);
void bind_sky(py::module_& module);
void bind_surface(py::module_& module);
void bind_dynamics(py::module_& module);
void bind_estimation(py::module_& module);
void bind_flight_loop(py::module_& module);
void bind_jobs(py::module_& module);

}  // namespace cometnav::python
