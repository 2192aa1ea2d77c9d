#include "cometnav/astro/kernels.hpp"

#include "spice/chains.hpp"

namespace cometnav {

struct Kernels::Set : spice::Chains {};

Kernels::Kernels() : Kernels(std::span<const std::filesystem::path>()) {}

Kernels::Kernels(std::span<const std::filesystem::path> files)
    : set_(std::make_shared<const Set>(Set{{std::make_shared<const spice::Library>(files)}})) {}

Kernels Kernels::with_earth_rotation(BodyRotation earth) const {
  Kernels copy = *this;
  copy.set_ = std::make_shared<const Set>(Set{{set_->library, std::move(earth)}});
  return copy;
}

std::optional<int> Kernels::find_id(std::string_view body) const {
  return set_->library->bodies.find(body);
}

bool Kernels::has_states_of(std::string_view body) const {
  const std::optional<int> id = find_id(body);
  return id && !set_->library->spk.of(*id).empty();
}

std::vector<CoveredSpan> Kernels::coverage(std::string_view body) const {
  return spice::coverage_of(set_->library->spk.of(set_->library->bodies.id_of(body)));
}

Trajectory Kernels::trajectory(std::string_view target, std::string_view observer,
                               std::string_view frame) const {
  const spice::Library& library = *set_->library;
  return Trajectory([set = set_, target_id = library.bodies.id_of(target),
                     observer_id = library.bodies.id_of(observer),
                     frame_id = library.frames.id_of(frame)](const Epoch& time) {
    return set->state(target_id, observer_id, frame_id, set->library->moment(time));
  });
}

BodyRotation Kernels::rotation(std::string_view frame) const {
  return BodyRotation([set = set_, id = set_->library->frames.id_of(frame)](const Epoch& time) {
    return set->turn(id, spice::j2000_id, set->library->moment(time));
  });
}

Eigen::Matrix3d Kernels::to_from(std::string_view to_frame, std::string_view from_frame,
                                 const Epoch& time) const {
  const spice::Library& library = *set_->library;
  return set_
      ->turn(library.frames.id_of(to_frame), library.frames.id_of(from_frame), library.moment(time))
      .body_from_j2000;
}

std::span<const double> Kernels::numbers(std::string_view name) const {
  return set_->library->pool.numbers(name);
}

std::span<const std::string> Kernels::texts(std::string_view name) const {
  return set_->library->pool.texts(name);
}

const std::vector<std::string>& Kernels::warnings() const {
  return set_->library->pool.warnings();
}

}  // namespace cometnav
