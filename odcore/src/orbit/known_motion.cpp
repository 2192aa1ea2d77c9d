// A run with no body: its tracking is compared with targets on known paths, so only the errors of
// the links have parameters, and there is no trajectory to report.
#include "cometnav/astro/error.hpp"

#include "orbit/model.hpp"
#include "tracking/beacons.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

const Trajectory& known_path_of(const TrackingSeries& series, const TrackingModel& world) {
  const auto found = world.targets.find(series.target);
  if (found == world.targets.end())
    throw InputError("the target " + series.target + " has no path");
  return found->second;
}

class KnownPaths final : public ArcPath {
 public:
  bool advance_to(const Epoch& /*time*/) override { return true; }
  ArcFlight& flight() override { throw InputError("a run with no body has no orbit to solve for"); }

  LinkResidual observe(const RadioLink& link, const TrackingPoint& point,
                       const Measurement& /*measurement*/) override {
    const bool has_antenna = link.series.observable != Observable::direction_rad;
    return link.residual(point, KnownBeacon(known_path_of(link.series, link.model),
                                            has_antenna ? &link.model : nullptr));
  }

  void add_target_partials(const TrackingSeries& /*series*/, const LinkResidual& /*residual*/,
                           double /*weight*/, ColumnPartials& /*partials*/,
                           Eigen::Index /*row*/) const override {}
};

class KnownMotion final : public Motion {
 public:
  void prepare(OrbitModel& model) const override {
    for (const MeasurementGroup& group : model.run.measurements) {
      if (group.model || group.positions.size() + group.directions.size() + group.images.size() > 0)
        throw InputError("the measurements \"" + group.name + "\" need a body");
    }
  }

  Trajectory rough_path_of(const TrackingSeries& series,
                           const TrackingModel& world) const override {
    return known_path_of(series, world);
  }

  void add_parameters(OrbitModel& /*model*/) const override {}

  Eigen::VectorXd start_values(const OrbitModel& model) const override {
    return model.parameters.start_values();
  }

  std::unique_ptr<ArcPath> follow(const OrbitModel& /*model*/, const Arc& /*arc*/,
                                  const Eigen::VectorXd& /*values*/,
                                  bool /*with_partials*/) const override {
    return std::make_unique<KnownPaths>();
  }

  void add_results(const BatchProblem& /*problem*/, const BlockSrif* /*information*/,
                   OrbitSolution& /*solution*/) const override {}
  void test_model(const BatchProblem& /*problem*/, double /*cost*/,
                  OrbitSolution& /*solution*/) const override {}
};

}  // namespace

std::unique_ptr<const Motion> make_known_motion() {
  return std::make_unique<KnownMotion>();
}

}  // namespace odcore
}  // namespace cometnav
