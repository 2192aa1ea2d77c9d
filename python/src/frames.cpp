// Python never changes a frame, so that a view of its pixels stays good and threads may share it.
#include <algorithm>
#include <cstring>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/mission.hpp"
#include "cometnav/internal/frame_reading.hpp"

#include "arrays.hpp"
#include "interpreter.hpp"

namespace cometnav::python {
namespace {

void take_pixels(py::handle given, py::handle missing, Frame& frame) {
  const py::array array = array_from(given, "pixels", {any_length, any_length});
  check_side(array.shape(0), "pixels");
  check_side(array.shape(1), "pixels");
  const py::array_t<float, py::array::c_style | py::array::forcecast> pixels(array);
  frame.pixels = Image<float>(static_cast<int>(array.shape(1)), static_cast<int>(array.shape(0)));
  frame.mask = Image<std::uint8_t>(frame.width(), frame.height());
  std::memcpy(frame.pixels.pixels().data(), pixels.data(), frame.pixels.pixels().size_bytes());
  if (!missing.is_none()) {
    const py::array_t<bool, py::array::c_style> flags(
        array_from(missing, "missing", {frame.height(), frame.width()}, "b"));
    for (py::ssize_t k = 0; k < flags.size(); ++k) {
      if (!flags.data()[k]) continue;
      frame.pixels.pixels()[k] = 0;
      frame.mask.pixels()[k] = pixel_flag::missing;
    }
  }
  if (!std::ranges::all_of(frame.pixels.pixels(), [](float value) { return std::isfinite(value); }))
    throw InputError("`pixels`: found NaN or infinity; mark such pixels in `missing`");
}

void take_camera(py::handle given, Frame& frame) {
  const CameraModel model = py::isinstance<CameraModel>(given)
                                ? given.cast<CameraModel>()
                                : load_camera(path_from(given, "camera"));
  if (model.camera.width != frame.width() || model.camera.height != frame.height()) {
    throw InputError(fmt::format(
        "`camera`: it has {} x {} pixels, but the frame has {} x {}; bin it or window it",
        model.camera.width, model.camera.height, frame.width(), frame.height()));
  }
  frame.camera = model.camera;
  frame.detector = model.detector;
  frame.instrument = model.instrument();
  frame.mission = find_mission_camera(model.instrument());
}

Frame frame_from_array(py::handle pixels, const std::string& name, py::handle missing,
                       py::handle camera, py::handle time, std::optional<double> exposure_s,
                       py::handle attitude, py::handle position_m, py::handle velocity_m_s,
                       py::handle sun_position_m) {
  Frame frame{.file = name, .name = name, .format = "array"};
  take_pixels(pixels, missing, frame);
  if (!camera.is_none()) take_camera(camera, frame);
  if (!time.is_none()) frame.time = epoch_from(time);
  if (exposure_s) frame.exposure_s = positive(*exposure_s, "exposure_s");
  FrameGeometry& geometry = frame.geometry;
  if (!attitude.is_none())
    geometry.camera_from_j2000 = rotation_from(attitude, "camera_from_j2000");
  if (!position_m.is_none()) geometry.position_m = vector3_from(position_m, "position_m");
  if (!velocity_m_s.is_none()) geometry.velocity_m_s = vector3_from(velocity_m_s, "velocity_m_s");
  if (!sun_position_m.is_none())
    geometry.sun_position_m = vector3_from(sun_position_m, "sun_position_m");
  return frame;
}

// Passes on what the readers and the cleaning noted, once.
Frame announced(Frame frame) {
  for (const std::string& warning : std::exchange(frame.warnings, {}))
    warn({frame.name + ": " + warning});
  return frame;
}

Frame cleaned(const Frame& raw, const py::kwargs& values) {
  jobs::FrameCleaning cleaning;
  jobs::FrameReading reading;
  for (const char* name : {"dark", "flat"}) {
    if (!values.contains(name) || !py::isinstance<Frame>(values[name])) continue;
    reading.held[name] = values[name].cast<std::shared_ptr<Frame>>();
    values[name] = name;
  }
  set_options(options_of(cleaning), values);
  return announced(without_gil([&] {
    Frame frame = raw;
    clean_frame(frame, cleaning_options(cleaning, reading));
    return frame;
  }));
}

template <auto Member>
py::object vector_in_geometry(const Frame& frame) {
  const std::optional<Eigen::Vector3d>& vector = frame.geometry.*Member;
  return vector ? py::object(vector_of(*vector)) : py::none();
}

}  // namespace

void bind_frames(py::module_& module) {
  const py::none none;
  py::class_<Frame, std::shared_ptr<Frame>>(module, "Frame",
                                            "One exposure and what is known of it. It never "
                                            "changes. Vectors are J2000, from the body's centre.")
      .def(py::init(&frame_from_array), "pixels"_a, py::kw_only(), "name"_a = "frame",
           "missing"_a = none, "camera"_a = none, "time"_a = none, "exposure_s"_a = none,
           "camera_from_j2000"_a = none, "position_m"_a = none, "velocity_m_s"_a = none,
           "sun_position_m"_a = none,
           "From an array of raw values, indexed [line, sample], which is copied. `time` is the "
           "middle of the exposure.")
      .def_property_readonly(
          "pixels",
          [](py::handle self) {
            const auto& frame = self.cast<const Frame&>();
            return view_of(frame.pixels.pixels().data(), {frame.height(), frame.width()}, self);
          },
          "A read-only view, indexed [line, sample], in the order that the file stores them.")
      .def_property_readonly(
          "mask",
          [](py::handle self) {
            const auto& frame = self.cast<const Frame&>();
            return view_of(frame.mask.pixels().data(), {frame.height(), frame.width()}, self);
          },
          "Bits for each pixel: 1 is missing, 2 saturated and 4 repaired.")
      .def_property_readonly("name", [](const Frame& frame) { return text_of(frame.name); })
      .def_property_readonly("time", [](const Frame& frame) { return frame.time; })
      .def_readonly("exposure_s", &Frame::exposure_s)
      .def_property_readonly("camera",
                             [](const Frame& frame) -> std::optional<CameraModel> {
                               if (!frame.camera) return std::nullopt;
                               return CameraModel{frame.instrument, *frame.camera, frame.detector};
                             })
      .def_property_readonly("camera_from_j2000",
                             [](const Frame& frame) {
                               const std::optional<Eigen::Matrix3d>& attitude =
                                   frame.geometry.camera_from_j2000;
                               return attitude ? py::object(matrix_of(*attitude)) : py::none();
                             })
      .def_property_readonly("position_m", vector_in_geometry<&FrameGeometry::position_m>)
      .def_property_readonly("velocity_m_s", vector_in_geometry<&FrameGeometry::velocity_m_s>)
      .def_property_readonly("sun_position_m", vector_in_geometry<&FrameGeometry::sun_position_m>)
      .def("cleaned", cleaned,
           "A copy without bias, smear and spikes. It takes bias_dn, dark, flat, bayer, "
           "keep_spikes and keep_smear.")
      .def("__repr__", [](const Frame& frame) {
        return text_of(fmt::format("<Frame {}, {} x {}{}>", frame.name, frame.width(),
                                   frame.height(),
                                   frame.time ? ", at " + frame.time->iso(TimeScale::utc) : ""));
      });

  module.def(
      "read_frame",
      [](py::handle given, const py::kwargs& values) {
        const std::filesystem::path file = path_from(given, "file");
        jobs::FrameReading reading;
        set_options(options_of(reading), values);
        return announced(without_gil([&] { return jobs::FrameSupply(reading).read(file); }));
      },
      "file"_a,
      "Reads PDS3, PDS4, FITS, VICAR, TIFF, PNG or JPEG. It takes camera, geometry, kernel, raw "
      "and the other options for reading frames.");
}

}  // namespace cometnav::python
