// The frames that are built in or that text kernels define, after NAIF's Frames Required Reading.
#pragma once

#include <unordered_map>

#include "spice/body_names.hpp"
#include "spice/clock.hpp"
#include "spice/dynamic_frame.hpp"
#include "spice/orientation.hpp"

namespace cometnav::spice {

inline constexpr int j2000_id = 1;
inline constexpr int itrf93_id = 13'000;

enum class FrameClass { inertial = 1, pck = 2, ck = 3, fixed = 4, dynamic = 5 };

struct FrameDefinition {
  std::string name;
  FrameClass kind = FrameClass::inertial;
  int class_id = 0;  ///< What PCK and CK segments call it.
  int parent = 0;    ///< Of an inertial or fixed frame; 0 for none.
  Eigen::Matrix3d from_parent = Eigen::Matrix3d::Identity();
  std::optional<PoleModel> pole;
  std::optional<Clock> clock;
  std::optional<DynamicFrame> dynamic;
  std::optional<int> centre;
  /// Why a part above is missing. It is an error only once the frame is needed.
  std::string lack;
};

/// The id of the IAU frame that SPICE has built in for a body.
std::optional<int> iau_frame_of(int body);

class FrameTable {
 public:
  FrameTable() = default;
  FrameTable(const Pool& pool, const BodyNames& bodies);

  const FrameDefinition* find(int id) const;
  /// Throws InputError, with the nearest name.
  int id_of(std::string_view name) const;
  std::string label(int id) const;
  /// Of the frame that PCK or CK segments call `class_id`; empty if there is none.
  std::string name_of_class_member(FrameClass kind, int class_id) const;

 private:
  FrameDefinition& add(int id, std::string name, FrameClass kind, int class_id);
  void add_inertial_frames();
  void add_body_frames(const Pool& pool, const BodyNames& bodies);
  void add_defined_frames(const Pool& pool, const BodyNames& bodies);
  void complete(int id, FrameDefinition& frame, const Pool& pool, const BodyNames& bodies) const;

  std::unordered_map<int, FrameDefinition> frames_;
  std::map<std::string, int, std::less<>> ids_;
};

}  // namespace cometnav::spice
