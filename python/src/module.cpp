#include <filesystem>

#include "cometnav/astro/error.hpp"
#include "cometnav/jobs/observer.hpp"

#include "interpreter.hpp"

namespace cometnav::python {
namespace {

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11's signature
void translate_error(std::exception_ptr thrown) try {
  if (thrown) std::rethrow_exception(thrown);
} catch (const InputError& error) {
  PyErr_SetObject(helper("_errors", "InputError").ptr(), text_of(error.what()).ptr());
} catch (const std::filesystem::filesystem_error& error) {
  PyErr_SetObject(helper("_errors", "InputError").ptr(), text_of(error.what()).ptr());
} catch (const jobs::Cancelled&) {
  PyErr_SetNone(PyExc_KeyboardInterrupt);
}

}  // namespace
}  // namespace cometnav::python

PYBIND11_MODULE(_core, module) {
  using namespace cometnav::python;
  py::options options;
  options.disable_function_signatures();  // _core.pyi has the types, in Python's own terms
  py::register_local_exception_translator(translate_error);
  module.attr("version") = COMETNAV_VERSION;
  bind_astro(module);
  bind_cameras(module);
  bind_frames(module);
  bind_sky(module);
  bind_surface(module);
  bind_dynamics(module);
  bind_estimation(module);
  bind_flight_loop(module);
  bind_jobs(module);
}
