// Meshes, the renderer and the landmark finder.
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/internal/landmark_finding.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/photometry/photometry_model.hpp"
#include "cometnav/shape/mass_properties.hpp"
#include "cometnav/shape/mesh_file.hpp"

#include "arrays.hpp"
#include "interpreter.hpp"

namespace cometnav::python {
namespace {

Mesh mesh_from_arrays(py::handle vertices_m, py::handle faces) {
  const Eigen::MatrixXd points_m = matrix_from(vertices_m, "vertices_m", {any_length, 3});
  const Eigen::MatrixXd corners =
      matrix_from(array_from(faces, "faces", {any_length, 3}, "iu"), "faces", {any_length, 3});
  if (corners.rows() == 0 || corners.minCoeff() < 0 ||
      corners.maxCoeff() >= static_cast<double>(points_m.rows()))
    throw InputError(fmt::format("`faces`: expected one or more, with indices from 0 to {}",
                                 points_m.rows() - 1));
  constexpr double largest_m = 1e12;  // the ray tracer works in single precision
  if (points_m.cwiseAbs().maxCoeff() > largest_m)
    throw InputError("`vertices_m`: expected coordinates below 1e12");
  Mesh mesh;
  for (const auto& point_m : points_m.rowwise()) mesh.vertices_m.emplace_back(point_m);
  for (const auto& row : corners.rowwise()) {
    mesh.faces.push_back({static_cast<std::uint32_t>(row(0)), static_cast<std::uint32_t>(row(1)),
                          static_cast<std::uint32_t>(row(2))});
  }
  return mesh;
}

double metres_in(const std::string& unit) {
  if (unit != "m" && unit != "km") throw InputError("`unit`: expected m or km");
  return unit == "km" ? 1e3 : 1;
}

void bind_mesh(py::module_& module) {
  py::class_<Mesh>(module, "Mesh",
                   "Triangles in the body frame, anticlockwise from outside. It never changes.")
      .def(py::init(&mesh_from_arrays), "vertices_m"_a, "faces"_a,
           "From arrays of shape (n, 3), which are copied.")
      .def_property_readonly("vertices_m",
                             [](py::handle self) {
                               const auto& vertices_m = self.cast<const Mesh&>().vertices_m;
                               return view_of(reinterpret_cast<const double*>(vertices_m.data()),
                                              {std::ssize(vertices_m), 3}, self);
                             })
      .def_property_readonly("faces",
                             [](py::handle self) {
                               const auto& faces = self.cast<const Mesh&>().faces;
                               return view_of(reinterpret_cast<const std::uint32_t*>(faces.data()),
                                              {std::ssize(faces), 3}, self);
                             })
      .def(
          "mass_properties",
          [](const Mesh& mesh) {
            const MeshCheck check = check_mesh(mesh);
            if (!check.closed() || !check.oriented())
              throw InputError("the mesh bounds no solid: " + check.describe());
            const MassProperties mass = mass_properties(mesh);
            return record("MassProperties", "volume_m3"_a = mass.volume_m3,
                          "area_m2"_a = mass.area_m2, "centroid_m"_a = vector_of(mass.centroid_m),
                          "inertia_m2"_a = matrix_of(mass.inertia_m2));
          },
          "Of the solid that it bounds, at uniform density.")
      .def(
          "save",
          [](const Mesh& mesh, py::handle file, const std::string& unit) {
            write_mesh_file(path_from(file, "file"), mesh, metres_in(unit));
          },
          "file"_a, "unit"_a = "m",
          "Writes .obj, .ply, .stl, .off, .vtk or .tab, by the name's ending.")
      .def("__repr__", [](const Mesh& mesh) {
        return fmt::format("<Mesh of {} vertices and {} faces>", mesh.vertices_m.size(),
                           mesh.faces.size());
      });

  module.def(
      "read_mesh",
      [](py::handle given, const std::string& unit) {
        const ShapeFile shape{.file = path_from(given, "file"), .metres_per_unit = metres_in(unit)};
        return with_warnings([&](jobs::Monitor& monitor) {
          return jobs::load_mesh({.shape = shape}, monitor, {.allow_open = true});
        });
      },
      "file"_a, "unit"_a, "Reads and checks a mesh, whose coordinates are in m or km.");
}

struct Renderer {
  Terrain terrain;
  std::optional<BodyRotation> rotation;
  Reflectance reflectance;

  Renderer(py::handle shape, py::handle photometry) : terrain(terrain_of(shape)) {
    if (!py::isinstance<Mesh>(shape)) rotation = body_from(shape).rotation;
    if (!photometry.is_none())
      reflectance = read_photometry(path_from(photometry, "photometry")).law_to_render();
  }

  static Terrain terrain_of(py::handle shape) {
    Mesh mesh = (py::isinstance<Mesh>(shape) ? py::reinterpret_borrow<py::object>(shape)
                                             : py::cast(body_from(shape)).attr("mesh")())
                    .cast<Mesh>();
    return without_gil([&] { return Terrain(std::move(mesh)); });
  }

  // The array takes over the image's memory.
  py::array picture(const View& view) const {
    auto image = std::make_unique<Image<float>>(
        without_gil([&] { return render(terrain, view, reflectance); }));
    const py::capsule owner(image.get(),
                            [](void* held) { delete static_cast<Image<float>*>(held); });
    const Image<float>& kept = *image.release();
    return py::array_t<float>(Shape{kept.height(), kept.width()}, kept.pixels().data(), owner);
  }
};

void bind_renderer(py::module_& module) {
  py::class_<Renderer>(
      module, "Renderer",
      "Ray-traces a shape, with its shadows. Each pixel gets the reflectance that it sees.")
      .def(py::init<py::handle, py::handle>(), "shape"_a, "photometry"_a = py::none(),
           "From a Mesh, a Body or a body file. The default reflectance is that of 67P.")
      .def(
          "render",
          [](const Renderer& renderer, const CameraModel& model, py::handle position_m,
             py::handle attitude, py::handle sun) {
            const Eigen::Vector3d towards_sun = vector3_from(sun, "towards_sun");
            positive(towards_sun.norm(), "towards_sun");
            return renderer.picture({model.camera,
                                     {rotation_from(attitude, "camera_from_body"),
                                      vector3_from(position_m, "position_m")},
                                     towards_sun.normalized()});
          },
          "camera"_a, "position_m"_a, "camera_from_body"_a, "towards_sun"_a,
          "From a pose in the body frame.")
      .def(
          "predict",
          [](const Renderer& renderer, const Frame& frame) {
            if (!renderer.rotation)
              throw InputError("predicting a frame needs a body with a rotation");
            return renderer.picture(predicted_view(frame, *renderer.rotation));
          },
          "frame"_a, "From the frame's own camera, time and geometry.")
      .def("__repr__", [](const Renderer& renderer) {
        return fmt::format("<Renderer of {} faces>", renderer.terrain.mesh().faces.size());
      });
}

struct BodyFinder {
  LandmarkFinder finder;
  BodyRotation rotation;
};

BodyFinder finder_on(py::handle given, py::handle maplets, const py::kwargs& values) {
  const Body body = body_from(given);
  jobs::LandmarksJob job;
  if (!maplets.is_none()) job.maplets = path_from(maplets, "maplets");
  set_options(options_of(job.finding), values);
  const BodyRotation& rotation = body.required_rotation();
  return {with_warnings([&](jobs::Monitor& monitor) { return finder_for(job, body, monitor); }),
          rotation};
}

py::object find_landmarks(const BodyFinder& on_body, const Frame& frame) {
  const FinderSummary found = without_gil(
      [&] { return on_body.finder.find(frame, predicted_view(frame, on_body.rotation)); });
  if (found.status != FinderStatus::matched)
    helper("_errors", "no_result")(text_of(frame.name + ": " + found.reason));
  if (found.pointing_miss_rad) {
    warn({fmt::format("{}: its pointing is {:.2g} degrees from the landmarks', and is set aside",
                      frame.name, degrees(*found.pointing_miss_rad))});
  }
  const std::size_t count = found.sightings.size();
  const auto seen = [&](std::size_t k) -> const LandmarkObservation& {
    return found.sightings[k].observation;
  };
  return record(
      "Sightings",
      "ids"_a = stacked<std::int64_t>(count, {}, [&](std::size_t k) { return seen(k).landmark; }),
      "points_m"_a =
          stacked(count, {3},
                  [&](std::size_t k) {
                    return landmark_with(seen(k).landmark, on_body.finder.landmarks()).position_m;
                  }),
      "pixels"_a = stacked(count, {2}, [&](std::size_t k) { return seen(k).pixel; }),
      "covariances_px2"_a =
          stacked(count, {2, 2}, [&](std::size_t k) { return seen(k).covariance_px2; }),
      "residuals_px"_a =
          stacked(count, {2}, [&](std::size_t k) { return found.sightings[k].residual_px; }),
      "position_m"_a = vector_of(found.pose.position_m),
      "camera_from_body"_a = matrix_of(found.pose.camera_from_body),
      "pose_covariance"_a = matrix_of(found.pose_covariance));
}

}  // namespace

void bind_surface(py::module_& module) {
  bind_mesh(module);
  bind_renderer(module);
  py::class_<BodyFinder>(module, "LandmarkFinder",
                         "Measures a body's landmarks in frames. Threads may share one.")
      .def(py::init(&finder_on), "body"_a, "maplets"_a = py::none(),
           "It takes the finder's options of `landmarks`, such as search_fields.")
      .def("find", find_landmarks, "frame"_a,
           "The frame should be cleaned. Raises NoResultError if it does not match the shape.")
      .def("__repr__", [](const BodyFinder& on_body) {
        return fmt::format("<LandmarkFinder of {} landmarks>", on_body.finder.landmarks().size());
      });
}

}  // namespace cometnav::python
