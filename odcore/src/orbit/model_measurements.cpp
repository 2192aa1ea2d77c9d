// The measurements, dealt to the arcs, and the parameters of the optics.
#include <algorithm>

#include "cometnav/astro/error.hpp"

#include "measurements/observable_sets.hpp"
#include "measurements/optics_layout.hpp"
#include "orbit/model.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

bool has_astrometric_directions(const OrbitRun& run) {
  return std::ranges::any_of(run.measurements, [](const MeasurementGroup& group) {
    return !std::ranges::all_of(group.directions, &DirectionObservation::apparent);
  });
}

// In the order of view_index.
void add_view_corrections(OrbitModel& model) {
  const Unknowns& unknowns = model.run.unknowns;
  model.view_corrections = model.parameters.size();
  const auto add = [&model](const QuantityName& name, const Estimate& estimate) {
    if (estimate.batches) throw InputError(name.name + " has no batches");
    return Quantity(name, Eigen::VectorXd::Zero(std::ssize(name.components)), estimate, model.data,
                    model.parameters);
  };
  add({"optical_turn", "rad", xyz_components}, unknowns.optical_turn);
  add({"pole_offset", "rad", {"east", "north"}}, unknowns.pole_offset);
  add({"meridian_offset", "rad"}, unknowns.meridian_offset);
  add({"spin_rate_offset", "rad/s"}, unknowns.spin_rate_offset);
  add({"time_offset", "s"}, unknowns.time_offset);
}

}  // namespace

std::vector<Measurement> list_measurements(OrbitModel& model) {
  const auto optics = std::make_shared<OpticsLayout>(model);
  for (std::uint32_t index = 0; index < model.run.measurements.size(); ++index) {
    const MeasurementGroup& group = model.run.measurements[index];
    const auto add = [&](std::shared_ptr<const MeasurementModel> of, Residual::Type first_type) {
      model.sets.push_back(make_modelled_set(model, index, std::move(of), first_type));
    };
    add(std::make_shared<PositionModel>(group.positions), Residual::Type::x);
    add(std::make_shared<DirectionModel>(group.directions), Residual::Type::ra);
    model.sets.push_back(make_image_set(model, index, optics));
    if (!group.model) continue;
    check_measurement_model(*group.model, group.name);
    add(group.model, Residual::Type::model_1);
  }
  if (model.tracking) model.sets.push_back(make_tracking_set(*model.tracking));

  std::vector<Measurement> all;
  for (const auto& set : model.sets) set->list(all);
  std::ranges::stable_sort(all, std::less(), &Measurement::time);
  return all;
}

void add_measurements(OrbitModel& model, std::span<const Measurement> measurements) {
  const Unknowns& unknowns = model.run.unknowns;
  if (unknowns.optical_shift.batches || unknowns.optical_scale.batches)
    throw InputError("the optical frame has no batches");
  model.optical_frame = Quantity({"optical_shift", "m", xyz_components}, Eigen::Vector3d::Zero(),
                                 unknowns.optical_shift, model.data, model.parameters)
                            .constant();
  const Quantity scale({"optical_scale", ""}, Eigen::VectorXd::Ones(1), unknowns.optical_scale,
                       model.data, model.parameters);

  add_view_corrections(model);
  for (const auto& set : model.sets) set->add_parameters(model);
  auto arc = model.arcs.begin();
  for (Measurement measurement : measurements) {
    measurement.first_residual = model.residuals;
    measurement.set->add_parameters_of(measurement);
    model.residuals += measurement.readings * measurement.size;
    while (measurement.time > arc->span.end) ++arc;
    arc->measurements.push_back(measurement);
  }
  for (const auto& [camera, estimate] : unknowns.alignment_of) {
    if (!model.parameters.find(camera + ".alignment.x"))
      throw InputError("an alignment is asked for the camera " + camera + ", which took no image");
  }
  if (!model.landmarks.empty() && !model.dynamics.rotation)
    throw InputError("landmarks need the body's rotation");
  if (has_astrometric_directions(model.run) && !model.dynamics.sun) {
    model.warnings.emplace_back(
        "with no sun the comet's motion is unknown, so directions leave out the light time: up to "
        "20 arcsec at 30 km/s");
  }
}

}  // namespace odcore
}  // namespace cometnav
