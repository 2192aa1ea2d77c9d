// The three forms that measurements take. An observable of the state at one time needs only a
// MeasurementModel. Images and tracking have sets of their own, because the filter exploits their
// structure: an image's landmarks share one pose, and a pass's points share a bias.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "measurements/measurement_set.hpp"

namespace cometnav {
inline namespace odcore {

class OpticsLayout;
struct TrackingLayout;

/// Throws InputError for a model that breaks the rules of its interface.
void check_measurement_model(const MeasurementModel& model, const std::string& group_name);
std::unique_ptr<MeasurementSet> make_modelled_set(const OrbitModel& orbit, std::uint32_t group,
                                                  std::shared_ptr<const MeasurementModel> model,
                                                  Residual::Type first_type);

/// All the groups of a run share one layout.
std::unique_ptr<MeasurementSet> make_image_set(const OrbitModel& orbit, std::uint32_t group,
                                               std::shared_ptr<OpticsLayout> optics);
std::vector<ResidualComponent> landmark_components();

/// Of all the groups.
std::unique_ptr<MeasurementSet> make_tracking_set(TrackingLayout& layout);
/// In the order of Residual::Type.
std::vector<ResidualComponent> tracking_components();

}  // namespace odcore
}  // namespace cometnav
