// The names and units of residuals, as their models give them.
#include "kernels/measurement_models.hpp"
#include "measurements/observable_sets.hpp"

namespace cometnav {
namespace {

// In the order of Residual::Type.
std::vector<ResidualComponent> all_residual_components() {
  std::vector<ResidualComponent> all;
  for (const std::vector<ResidualComponent>& own :
       {PositionModel({}).describe().components, DirectionModel({}).describe().components,
        landmark_components(), tracking_components()}) {
    all.insert(all.end(), own.begin(), own.end());
  }
  for (int k = 1; k <= max_measurement_size; ++k) all.push_back({"model_" + std::to_string(k)});
  return all;
}

const ResidualComponent& component_of(Residual::Type type) {
  static const std::vector<ResidualComponent> all = all_residual_components();
  return all.at(static_cast<std::size_t>(type));
}

const ResidualComponent& component_of(const OrbitSolution& solution, std::uint32_t group,
                                      Residual::Type type) {
  if (type < Residual::Type::model_1) return component_of(type);
  return solution.groups.at(group).model_components.at(
      static_cast<std::size_t>(type) - static_cast<std::size_t>(Residual::Type::model_1));
}

}  // namespace

std::string_view name_of(Residual::Type type) {
  return component_of(type).name;
}

std::string_view unit_of(Residual::Type type) {
  return component_of(type).unit;
}

bool is_tracking(Residual::Type type) {
  return type >= Residual::Type::range && type <= Residual::Type::astrometry_dec;
}

std::string_view name_of(const OrbitSolution& solution, std::uint32_t group, Residual::Type type) {
  return component_of(solution, group, type).name;
}

std::string_view unit_of(const OrbitSolution& solution, std::uint32_t group, Residual::Type type) {
  return component_of(solution, group, type).unit;
}

}  // namespace cometnav
