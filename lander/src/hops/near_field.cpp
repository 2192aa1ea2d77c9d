#include "cometnav/lander/near_field.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <vector>

#include <Eigen/Geometry>

namespace cometnav {
namespace {

constexpr int cells_a_radius = 48;
constexpr int grid_block_side = 16;
// The grid reaches two radii from the origin. Further out the field itself is quick.
constexpr int grid_blocks_a_side = 4 * cells_a_radius / grid_block_side;
constexpr int grid_nodes_a_side = grid_blocks_a_side * grid_block_side;
constexpr double hop_steps_a_time_scale = 64;
// Rays are single precision, so a hop starts this share of the radius above the ground.
constexpr double hop_lift_share = 1e-5;

}  // namespace

class NearField::Grid {
 public:
  explicit Grid(const FlightModel& model)
      : surface(model.surface),
        gm_m3_s2(model.gravity_scale * model.gravity->gm_m3_s2()),
        radius_m(bounding_radius_m(model.surface.mesh())),
        time_scale_s(std::sqrt(std::pow(radius_m, 3) / gm_m3_s2)),
        gravity_(model.gravity),
        gravity_scale_(model.gravity_scale),
        cell_m_(radius_m / cells_a_radius),
        blocks_(std::size_t{grid_blocks_a_side} * grid_blocks_a_side * grid_blocks_a_side) {}
  Grid(const Grid&) = delete;
  Grid& operator=(const Grid&) = delete;
  ~Grid() {
    for (const auto& block : blocks_) delete block.load();
  }

  // A distance changes no faster than the place does, which bounds it between the nodes.
  Sample at(const Eigen::Vector3d& position_m) const {
    const Eigen::Array3d place = position_m.array() / cell_m_ + grid_nodes_a_side / 2.0;
    if (!(place.minCoeff() >= 0 && place.maxCoeff() < grid_nodes_a_side - 1))
      return {gravity_at_m_s2(position_m), position_m.norm() - radius_m};
    const Eigen::Array3i first = place.cast<int>();
    const Eigen::Array3f share = (place - first.cast<double>()).cast<float>();
    const auto along_z = [&](int x, int y) -> Eigen::Array4f {
      const Eigen::Array4f low = node(first.x() + x, first.y() + y, first.z());
      return low + share.z() * (node(first.x() + x, first.y() + y, first.z() + 1) - low);
    };
    const auto along_y = [&](int x) -> Eigen::Array4f {
      const Eigen::Array4f low = along_z(x, 0);
      return low + share.y() * (along_z(x, 1) - low);
    };
    const Eigen::Array4f low = along_y(0);
    const Eigen::Array4f sum = low + share.x() * (along_y(1) - low);
    return {sum.head<3>().cast<double>(), sum(3) - 1 - 0.9 * cell_m_};
  }

  const RayCaster surface;
  const double gm_m3_s2;
  const double radius_m;
  const double time_scale_s;

 private:
  // The acceleration, and the distance to the ground plus one, which is zero until it is known. Two
  // threads that fill a node at once store the same values.
  using Node = std::array<std::atomic<float>, 4>;
  using Block = std::array<Node, std::size_t{grid_block_side} * grid_block_side * grid_block_side>;

  Eigen::Vector3d gravity_at_m_s2(const Eigen::Vector3d& position_m) const {
    return gravity_scale_ * gravity_->at(position_m).acceleration_m_s2;
  }

  [[gnu::always_inline]] Eigen::Array4f node(unsigned x, unsigned y, unsigned z) const {
    constexpr unsigned side = grid_block_side;
    std::atomic<Block*>& slot =
        blocks_[(x / side * grid_blocks_a_side + y / side) * grid_blocks_a_side + z / side];
    Block* block = slot.load(std::memory_order_acquire);
    Node& stored =
        (block != nullptr ? *block
                          : make_block(slot))[(x % side * side + y % side) * side + z % side];
    if (stored[3].load(std::memory_order_acquire) == 0) fill({x, y, z}, stored);
    constexpr auto relaxed = std::memory_order_relaxed;
    return {stored[0].load(relaxed), stored[1].load(relaxed), stored[2].load(relaxed),
            stored[3].load(relaxed)};
  }

  [[gnu::noinline]] static Block& make_block(std::atomic<Block*>& slot) {
    auto made = std::make_unique<Block>();
    Block* other = nullptr;
    return slot.compare_exchange_strong(other, made.get()) ? *made.release() : *other;
  }

  [[gnu::noinline]] void fill(const Eigen::Array<unsigned, 3, 1>& index, Node& stored) const {
    const Eigen::Vector3d position_m = (index.cast<double>() - grid_nodes_a_side / 2.0) * cell_m_;
    const Eigen::Vector3f acceleration_m_s2 = gravity_at_m_s2(position_m).cast<float>();
    // The search for the nearest ground is slow far from it, and a few cells are clearance enough.
    double distance_m = std::max(position_m.norm() - radius_m, 4 * cell_m_);
    bool is_near = false;
    surface.visit_faces_near(position_m, distance_m, [&is_near](std::uint32_t /*face*/) {
      is_near = true;
      return 0.0;
    });
    if (is_near) distance_m = std::abs(height_above_m(surface, position_m));
    for (int axis = 0; axis < 3; ++axis)
      stored[axis].store(acceleration_m_s2(axis), std::memory_order_relaxed);
    stored[3].store(static_cast<float>(distance_m + 1), std::memory_order_release);
  }

  std::shared_ptr<const GravityField> gravity_;
  double gravity_scale_;
  double cell_m_;
  mutable std::vector<std::atomic<Block*>> blocks_;
};

NearField::NearField(const FlightModel& model, const Epoch& time)
    : grid_(std::make_shared<const Grid>(model)),
      spin_rad_s_(model.rotation.at(time).angular_velocity_rad_s) {}

const RayCaster& NearField::surface() const {
  return grid_->surface;
}
double NearField::gm_m3_s2() const {
  return grid_->gm_m3_s2;
}
double NearField::radius_m() const {
  return grid_->radius_m;
}
double NearField::time_scale_s() const {
  return grid_->time_scale_s;
}

NearField NearField::reversed() const {
  NearField other = *this;
  other.spin_rad_s_ = -spin_rad_s_;
  return other;
}

NearField::Sample NearField::at(const Eigen::Vector3d& position_m) const {
  Sample sample = grid_->at(position_m);
  sample.acceleration_m_s2 -= spin_rad_s_.cross(spin_rad_s_.cross(position_m));
  return sample;
}

NearField::Sample NearField::advance(Eigen::Vector3d& position_m, Eigen::Vector3d& velocity_m_s,
                                     double step_s) const {
  position_m += step_s / 2 * velocity_m_s;
  Sample sample = at(position_m);
  const Eigen::Vector3d before_m_s = velocity_m_s + step_s / 2 * sample.acceleration_m_s2;
  const Eigen::Vector3d half_turn = step_s * spin_rad_s_;
  velocity_m_s = before_m_s +
                 (before_m_s + before_m_s.cross(half_turn))
                     .cross(2 / (1 + half_turn.squaredNorm()) * half_turn) +
                 step_s / 2 * sample.acceleration_m_s2;
  position_m += step_s / 2 * velocity_m_s;
  return sample;
}

bool NearField::escapes(const Eigen::Vector3d& position_m,
                        const Eigen::Vector3d& velocity_m_s) const {
  const double distance_m = position_m.norm();
  return distance_m > 3 * radius_m() && position_m.dot(velocity_m_s) > 0 &&
         (velocity_m_s + spin_rad_s_.cross(position_m)).squaredNorm() > 2 * gm_m3_s2() / distance_m;
}

HopEnd NearField::hop(const Eigen::Vector3d& from_m, const Eigen::Vector3d& velocity_m_s,
                      double longest_s, std::span<const double> times_s,
                      std::span<Eigen::Vector3d> path_m) const {
  // A slow hop is over sooner, and its chords must still rise clear of the ground.
  const Eigen::Vector3d pull_m_s2 = at(from_m).acceleration_m_s2;
  const double usual_s = std::min(time_scale_s(), 2 / spin_rad_s_.norm()) / hop_steps_a_time_scale;
  double step_s =
      std::clamp(velocity_m_s.norm() / pull_m_s2.norm() / 16, usual_s / 64, usual_s / 2);
  HopEnd now{0,
             from_m + hop_lift_share * radius_m() *
                          (velocity_m_s.normalized() - pull_m_s2.normalized() / 2),
             velocity_m_s};
  std::size_t marked = 0;
  while (now.duration_s < longest_s && !now.lands() && !escapes(now.position_m, now.velocity_m_s)) {
    const HopEnd before = now;
    const double taken_s = std::min(step_s, longest_s - now.duration_s);
    const double clearance_m = advance(now.position_m, now.velocity_m_s, taken_s).clearance_m;
    const Eigen::Vector3d chord_m = now.position_m - before.position_m;
    const double length_m = chord_m.norm();
    double share = 1;
    if (clearance_m < length_m) {
      const RayHit hit = surface().first_hit(before.position_m, chord_m / length_m);
      if (hit && hit.distance_m <= length_m &&
          surface().mesh().area_vector_m2(hit.face).dot(chord_m) < 0) {
        share = hit.distance_m / length_m;
        now = {0, before.position_m + share * chord_m,
               before.velocity_m_s + share * (now.velocity_m_s - before.velocity_m_s), hit.face};
      }
    }
    now.duration_s =
        taken_s < step_s && share == 1 ? longest_s : before.duration_s + share * taken_s;
    for (; marked < times_s.size() && times_s[marked] <= now.duration_s; ++marked) {
      const double since_s = std::max(0.0, times_s[marked] - before.duration_s);
      path_m[marked] =
          before.position_m +
          since_s * (before.velocity_m_s +
                     since_s / 2 * (chord_m / taken_s - before.velocity_m_s) * 2 / taken_s);
    }
    step_s = std::min(1.25 * step_s, usual_s);
  }
  std::fill(path_m.begin() + static_cast<std::ptrdiff_t>(marked), path_m.end(), now.position_m);
  return now;
}

}  // namespace cometnav
