#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/camera_model.hpp"

#include "arrays.hpp"
#include "interpreter.hpp"

namespace cometnav::python {
namespace {

CameraModel pinhole(int width, int height, double focal_length_px) {
  check_side(width, "width");
  check_side(height, "height");
  return {"pinhole",
          {width,
           height,
           {(width - 1) / 2.0, (height - 1) / 2.0},
           positive(focal_length_px, "focal_length_px") * Eigen::Matrix2d::Identity()}};
}

}  // namespace

void bind_cameras(py::module_& module) {
  py::class_<CameraModel>(
      module, "Camera",
      "A pinhole with distortion. Pixel (0, 0) is the centre of the first stored pixel.")
      .def(py::init([](py::handle name) { return load_camera(path_from(name, "name")); }), "name"_a,
           "A built-in camera, such as \"navcam\", or a camera file.")
      .def_static("pinhole", pinhole, "width"_a, "height"_a, "focal_length_px"_a,
                  "An ideal camera, centred on its boresight.")
      .def_property_readonly("name", [](const CameraModel& model) { return text_of(model.name); })
      .def_property_readonly("width", [](const CameraModel& model) { return model.camera.width; })
      .def_property_readonly("height", [](const CameraModel& model) { return model.camera.height; })
      .def_property_readonly(
          "pixel_angle_rad",
          [](const CameraModel& model) { return model.camera.pixel_angle_rad(); })
      .def(
          "project",
          [](const CameraModel& model, py::handle given) {
            const Eigen::MatrixXd directions = matrix_from(given, "directions", {any_length, 3});
            return stacked(directions.rows(), {2}, [&](std::size_t k) {
              return model.camera.project(directions.row(static_cast<Eigen::Index>(k)).transpose())
                  .value_or(Eigen::Vector2d::Constant(NAN));
            });
          },
          "directions"_a,
          "The (sample, line) of each direction in the camera frame; NaN for one that is behind "
          "it.")
      .def(
          "directions",
          [](const CameraModel& model, py::handle given) {
            const Eigen::MatrixXd pixels = matrix_from(given, "pixels", {any_length, 2});
            return stacked(pixels.rows(), {3}, [&](std::size_t k) {
              return model.camera.direction(pixels.row(static_cast<Eigen::Index>(k)).transpose());
            });
          },
          "pixels"_a, "The direction (x/z, y/z, 1) that each (sample, line) sees.")
      .def(
          "binned",
          [](CameraModel model, int factor) {
            if (factor < 1 || factor > std::min(model.camera.width, model.camera.height))
              throw InputError("`factor`: expected from 1 to the camera's shorter side");
            model.camera = model.camera.binned(factor);
            return model;
          },
          "factor"_a, "The camera of this one's image, binned.")
      .def(
          "windowed",
          [](CameraModel model, int first_sample, int first_line, int samples, int lines) {
            check_side(samples, "samples");
            check_side(lines, "lines");
            model.camera = model.camera.windowed(first_sample, first_line, samples, lines);
            return model;
          },
          "first_sample"_a, "first_line"_a, "samples"_a, "lines"_a,
          "The camera of a window of this one's image.")
      .def(
          "save",
          [](const CameraModel& model, py::handle file) {
            write_camera_file(model, path_from(file, "file"));
          },
          "file"_a, "Writes a camera file.")
      .def("__repr__", [](const CameraModel& model) {
        return text_of(fmt::format("<Camera {}, {} x {}>", model.name, model.camera.width,
                                   model.camera.height));
      });
}

}  // namespace cometnav::python
