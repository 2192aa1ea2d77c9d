#include <array>

#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "ccsds/syntax.hpp"

namespace cometnav::internal {
namespace {

constexpr std::string_view state_axes = "X Y Z X_DOT Y_DOT Z_DOT";

// `groups` is words, where one that ends in "/" is the parent of those after it, and "/" ends that.
RecordLayout layout_of(std::string_view element, std::string_view groups) {
  RecordLayout layout{std::string(element)};
  std::string parent;
  for (const std::string_view word : split_words(groups)) {
    if (word.ends_with('/')) {
      parent = word == "/" ? "" : word;
    } else {
      layout.paths.push_back(parent + std::string(word));
    }
  }
  layout.required = layout.paths.size();
  return layout;
}

RecordLayout attitude_layout(bool first_issue, const CcsdsKeys& metadata) {
  const std::string type = metadata.word_or("ATTITUDE_TYPE", "");
  const std::string order = metadata.word_or("QUATERNION_TYPE", first_issue ? "" : "LAST");
  if (type.starts_with("QUATERNION") && order != "FIRST" && order != "LAST")
    metadata.reject("QUATERNION_TYPE", "FIRST or LAST");
  const bool first = order == "FIRST";
  const std::string turn = first ? "quaternion/ QC Q1 Q2 Q3 " : "quaternion/ Q1 Q2 Q3 QC ";
  const std::string dots = first ? "QC_DOT Q1_DOT Q2_DOT Q3_DOT" : "Q1_DOT Q2_DOT Q3_DOT QC_DOT";
  const std::string rates = "rotationRates/ rotation1 rotation2 rotation3";
  const std::string angles =
      first_issue ? "rotationAngles/ rotation1 rotation2 rotation3 " : "ANGLE_1 ANGLE_2 ANGLE_3 ";
  const std::string velocity = "ANGVEL_X ANGVEL_Y ANGVEL_Z";
  const std::string spin = "SPIN_ALPHA SPIN_DELTA SPIN_ANGLE SPIN_ANGLE_VEL ";
  const std::vector<std::array<std::string, 3>> known{
      {"QUATERNION", first_issue ? "quaternionState" : "quaternionEphemeris", turn},
      {"QUATERNION/DERIVATIVE", "quaternionDerivative",
       turn + (first_issue ? "quaternionRate/ " : "quaternionDot/ ") + dots},
      {"QUATERNION/RATE", "quaternionEulerRate", turn + rates},
      {"QUATERNION/ANGVEL", "quaternionAngVel", turn + "angVel/ " + velocity},
      {"EULER_ANGLE", "eulerAngle", angles},
      {"EULER_ANGLE/RATE", "eulerAngleRate", angles + rates},
      {"EULER_ANGLE/DERIVATIVE", "eulerAngleDerivative",
       angles + "/ ANGLE_1_DOT ANGLE_2_DOT ANGLE_3_DOT"},
      {"EULER_ANGLE/ANGVEL", "eulerAngleAngVel", angles + "/ " + velocity},
      {"SPIN", "spin", spin},
      {"SPIN/NUTATION", "spinNutation", spin + "NUTATION NUTATION_PER NUTATION_PHASE"},
      {"SPIN/NUTATION_MOM", "spinNutationMom",
       spin + "MOMENTUM_ALPHA MOMENTUM_DELTA NUTATION_VEL"}};
  for (const auto& [name, element, groups] : known) {
    if (name == type) return layout_of(element, groups);
  }
  metadata.reject("ATTITUDE_TYPE", "a type of QUATERNION, EULER_ANGLE or SPIN");
}

}  // namespace

RecordLayout state_layout(const CcsdsMessage& message, const CcsdsKeys& metadata) {
  if (message.kind == CcsdsKind::aem)
    return attitude_layout(message.version.starts_with('1'), metadata);
  RecordLayout layout = layout_of("stateVector", state_axes);
  layout.paths.insert(layout.paths.end(), {"X_DDOT", "Y_DDOT", "Z_DDOT"});
  return layout;
}

RecordLayout covariance_layout() {
  const std::vector<std::string_view> axes = split_words(state_axes);
  std::string names;
  for (std::size_t row = 0; row < axes.size(); ++row) {
    for (std::size_t column = 0; column <= row; ++column)
      names += fmt::format("C{}_{} ", axes[row], axes[column]);
  }
  return layout_of("covarianceMatrix", names);
}

}  // namespace cometnav::internal
