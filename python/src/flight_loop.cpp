// The on-board loop, for trying it on the ground.
#include "cometnav/onboard/flight_loop.hpp"

#include <mutex>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/onboard/map_block.hpp"

#include "arrays.hpp"
#include "interpreter.hpp"

namespace cometnav::python {
namespace {

jobs::Options tuning_of(FlightSetup& setup, std::optional<double>& pointing_deg,
                        std::optional<double>& alignment_deg) {
  return {{"position_sigma_m", &setup.position_sigma_m, "M", ""},
          {"velocity_sigma_m_s", &setup.velocity_sigma_m_s, "M/S", ""},
          {"acceleration_sigma_m_s2", &setup.acceleration_sigma_m_s2, "M/S2", ""},
          {"acceleration_correlation_s", &setup.acceleration_correlation_s, "S", ""},
          {"pointing_sigma_deg", &pointing_deg, "DEG", ""},
          {"alignment_sigma_deg", &alignment_deg, "DEG", ""},
          {"landmark_correlation", &setup.landmark_correlation, "R", ""},
          {"search_px", &setup.search_px, "PX", ""},
          {"map_shift_sigma_m", &setup.map_shift_sigma_m, "M", ""},
          {"map_scale_sigma", &setup.map_scale_sigma, "SHARE", ""},
          {"map_turn_sigma_rad", &setup.map_turn_sigma_rad, "RAD", ""},
          {"gm_sigma_m3_s2", &setup.gm_sigma_m3_s2, "M3/S2", ""},
          {"camera_constant", &setup.response.constant, "K", ""},
          {"bias_dn", &setup.response.background_dn, "DN", ""},
          {"target_dn", &setup.exposure.target_dn, "DN", ""},
          {"tracks_features", &setup.tracks_features, "", ""}};
}

std::vector<Eigen::Vector3f> star_list_from(py::handle given) {
  std::vector<Eigen::Vector3f> stars;
  if (given.is_none()) return stars;
  const Eigen::MatrixXd rows = matrix_from(given, "stars", {any_length, 3});
  for (const auto& star : rows.rowwise()) stars.emplace_back(star.transpose().cast<float>());
  return stars;
}

// Owns the maplets that the loop reads in place. Python's threads take turns at it.
class OwnedLoop {
 public:
  OwnedLoop(const CameraModel& model, const Dynamics& dynamics, double radius_m, py::handle time,
            py::handle position_m, py::handle velocity_m_s, py::handle maplets,
            py::handle flight_map, py::handle stars, const py::kwargs& values)
      : camera_(model.camera),
        stars_(star_list_from(stars)),
        loop_(created(model, dynamics,
                      {.radius_m = radius_m,
                       .time = epoch_from(time),
                       .state = {vector3_from(position_m, "position_m"),
                                 vector3_from(velocity_m_s, "velocity_m_s")}},
                      maplets, flight_map, values)) {}

  py::object process(py::handle given, py::handle time, double exposure_s, py::handle attitude) {
    const py::array whole = array_from(given, "pixels", {camera_.height, camera_.width}, "iu");
    if (whole.attr("min")() < py::int_(0) || whole.attr("max")() > py::int_(UINT16_MAX))
      throw InputError("`pixels`: expected raw values from 0 to 65535");
    const py::array_t<std::uint16_t> pixels(
        py::module_::import("numpy").attr("require")(whole, "uint16", "CA"));
    const FlightFrame frame{epoch_from(time),
                            positive(exposure_s, "exposure_s"),
                            attitude.is_none() ? Eigen::Matrix3d::Identity()
                                               : rotation_from(attitude, "camera_from_j2000"),
                            {pixels.data(), camera_.width, camera_.height, camera_.width},
                            attitude.is_none()};
    const FlightResult result = in_turn([&] { return loop_.process(frame); });
    if (result.status == FlightStatus::bad_frame)
      throw InputError("the frame's time is before the loop's last, or its exposure is impossible");
    return record(
        "FlightStep", "status"_a = name_of(result.status), "landmarks"_a = result.landmarks.size(),
        "prediction_error_px"_a = result.prediction_error_px, "residual_px"_a = result.residual_px,
        "misfit_sigmas"_a = result.misfit_sigmas, "recovered"_a = result.recovered,
        "acquired"_a = result.acquired, "landmarks_hidden"_a = result.landmarks_hidden,
        "features"_a = result.features, "stars"_a = result.stars,
        "camera_from_j2000"_a = matrix_of(result.camera_from_j2000));
  }

  std::string add_range(py::handle time, py::handle direction, double range_m, double sigma_m) {
    const FlightRange range{epoch_from(time), vector3_from(direction, "direction").normalized(),
                            positive(range_m, "range_m"), positive(sigma_m, "sigma_m")};
    const FlightStatus status = in_turn([&] { return loop_.add_range(range); });
    if (status == FlightStatus::bad_frame)
      throw InputError("the range's time is before the loop's last, or it has no direction");
    return std::string(name_of(status));
  }

  py::bytes save() {
    std::string bytes(loop_.saved_bytes(), 0);
    in_turn([&] { return loop_.save(std::as_writable_bytes(std::span(bytes))); });
    return bytes;
  }

  void restore(const py::bytes& saved) {
    const std::string bytes = saved;
    if (!in_turn([&] { return loop_.restore(std::as_bytes(std::span(bytes))); }))
      throw InputError("`saved`: it is damaged, or from a loop that estimates other things");
  }

  void manoeuvre(py::handle when, py::handle delta_v_m_s, double sigma_m_s) {
    const Epoch time = epoch_from(when);
    const Eigen::Vector3d impulse_m_s = vector3_from(delta_v_m_s, "delta_v_m_s");
    if (!in_turn([&] { return loop_.manoeuvre(time, impulse_m_s, sigma_m_s); }))
      throw InputError(
          "the manoeuvre's time is past or cannot be reached, or its sigma is impossible");
  }

  py::object plan(py::handle when) {
    const Epoch time = epoch_from(when);
    const std::optional<FlightPlan> planned = in_turn([&] { return loop_.plan(time); });
    if (!planned) throw InputError("`time`: it is past, or cannot be reached");
    const bool has_exposure = planned->exposure.status == ExposureStatus::planned;
    return record(
        "FlightPlan", "position_m"_a = vector_of(planned->state.position_m),
        "velocity_m_s"_a = vector_of(planned->state.velocity_m_s),
        "exposure_s"_a = has_exposure ? std::optional(planned->exposure.exposure_s) : std::nullopt);
  }

  py::object estimate() {
    const FlightEstimate now = in_turn([&] { return loop_.estimate(); });
    return record("FlightEstimate", "time"_a = Epoch(now.time),
                  "position_m"_a = vector_of(now.state.position_m),
                  "velocity_m_s"_a = vector_of(now.state.velocity_m_s),
                  "covariance"_a = matrix_of(now.covariance),
                  "frames_missed"_a = now.frames_missed);
  }

 private:
  FlightLoop created(const CameraModel& model, const Dynamics& dynamics, FlightSetup setup,
                     py::handle maplets, py::handle flight_map, const py::kwargs& values) {
    if (!dynamics.forces.empty())
      throw InputError(
          "a force in Python cannot fly in the loop, which neither allocates nor throws");
    setup.camera = model.camera;
    setup.dynamics = dynamics;
    setup.response.background_dn = model.detector.bias_dn.value_or(setup.response.background_dn);
    read_map(maplets, flight_map);
    map_.give_to(setup);
    setup.stars = stars_;
    std::optional<double> pointing_deg;
    std::optional<double> alignment_deg;
    set_options(tuning_of(setup, pointing_deg, alignment_deg), values);
    if (pointing_deg) setup.pointing_sigma_rad = radians(*pointing_deg);
    if (alignment_deg) setup.alignment_sigma_rad = radians(*alignment_deg);

    std::optional<FlightLoop> loop = FlightLoop::create(setup);
    if (!loop) throw InputError(std::string(setup.fault()));
    return *std::move(loop);
  }

  void read_map(py::handle maplets, py::handle flight_map) {
    if (!maplets.is_none() && !flight_map.is_none())
      throw InputError("give `maplets` or `flight_map`, not both");
    if (!maplets.is_none()) database_ = read_maplets(path_from(maplets, "maplets"));
    for (const Maplet& maplet : database_.maplets) {
      if (!maplet.changed) map_.maplets.push_back(grid_of(maplet));
    }
    if (flight_map.is_none()) return;
    const std::filesystem::path file = path_from(flight_map, "flight_map");
    block_ = internal::read_bytes(file);
    std::optional<FlightMap> map = map_in_block(std::as_bytes(std::span(block_)));
    if (!map) throw InputError(file, "is no flight map of this version, or is damaged");
    map_ = *std::move(map);
  }

  template <typename Work>
  std::invoke_result_t<Work> in_turn(const Work& work) {
    return without_gil([&] {
      const std::scoped_lock lock(mutex_);
      return work();
    });
  }

  Camera camera_;
  MapletDatabase database_;
  std::string block_;
  FlightMap map_;
  std::vector<Eigen::Vector3f> stars_;
  FlightLoop loop_;
  std::mutex mutex_;
};

}  // namespace

void bind_flight_loop(py::module_& module) {
  py::class_<OwnedLoop>(module, "FlightLoop",
                        "Optical navigation as a spacecraft would run it, one raw frame at a time.")
      .def(py::init<const CameraModel&, const Dynamics&, double, py::handle, py::handle, py::handle,
                    py::handle, py::handle, py::handle, const py::kwargs&>(),
           "camera"_a, "dynamics"_a, "radius_m"_a, "time"_a, "position_m"_a, "velocity_m_s"_a,
           "maplets"_a = py::none(), "flight_map"_a = py::none(), "stars"_a = py::none(),
           "The dynamics need a rotation and a Sun. Without maplets, each frame gives only the "
           "body's direction. A flight map has a shape and an index too. The stars are unit "
           "vectors, the brightest first.")
      .def("process", &OwnedLoop::process, "pixels"_a, "time"_a, "exposure_s"_a,
           "camera_from_j2000"_a,
           "Updates the filter with a raw frame. An array of uint16 is not copied. The attitude "
           "may be None.")
      .def("add_range", &OwnedLoop::add_range, "time"_a, "direction"_a, "range_m"_a, "sigma_m"_a,
           "Takes an altimeter's range along a direction in J2000, and returns its status.")
      .def("save", &OwnedLoop::save, "All that the loop has learnt.")
      .def("restore", &OwnedLoop::restore, "saved"_a, "Goes on from what `save` gave.")
      .def("manoeuvre", &OwnedLoop::manoeuvre, "time"_a, "delta_v_m_s"_a, "sigma_m_s"_a,
           "Applies an impulse, with its error along each axis.")
      .def("plan", &OwnedLoop::plan, "time"_a,
           "The predicted state, and the exposure for a frame at that time.")
      .def_property_readonly("estimate", &OwnedLoop::estimate, "At the last frame or manoeuvre.")
      .def("__repr__", [](OwnedLoop& loop) {
        return py::str("<FlightLoop at {}>").format(loop.estimate().attr("time"));
      });
}

}  // namespace cometnav::python
