#include <gtest/gtest.h>

#include "cometnav/odcore/sequential_filter.hpp"

#include "odcore/orbit_scene.hpp"
#include "support/allocations.hpp"

namespace cometnav::test {
namespace {

TEST(SequentialFilter, FollowsAnOrbitWithNoAllocationAfterSetUp) {
  OrbitScene scene({.gm_m3_s2 = 667, .burn_s = 36 * 3600, .burn_m_s = {0, 0.01, 0}});
  const Dynamics dynamics = scene.run().dynamics;
  const std::vector<ImageObservation> images = scene.images({}).images;
  const std::vector<PositionObservation> positions = scene.positions(5).positions;
  std::vector<Eigen::Vector3d> seen_m(scene.landmarks.size());

  using Target = FilterVariable::Target;
  FilterSetup setup{.time = OrbitScene::at(0),
                    .state = {{15'050, 20, -30}, {0, 0.151, 0.139}},
                    .coefficients = nominal_coefficients(dynamics),
                    .variables = {{Target::coefficient, coefficient_index::gm, 0, 5},
                                  {Target::coefficient, coefficient_index::acceleration, 0, 1e-11,
                                   false, Process{Process::Kind::walk, 1e4}},
                                  {Target::alignment, 0, 0, 1e-5, true}},
                    .pointing_sigma_rad = {1e-5, 1e-5, 0},
                    .gate_sigmas = 5};
  setup.state_sigmas.head<3>().setConstant(100);
  const std::size_t at_first = allocations_so_far();
  SequentialFilter filter(dynamics, setup);
  Eigen::MatrixXd alone(filter.unknowns(), filter.unknowns());
  Eigen::MatrixXd considered = alone;
  const std::size_t after_set_up = allocations_so_far();
  ASSERT_GT(after_set_up, at_first);

  bool followed = true;
  for (std::size_t k = 0; k < images.size(); ++k) {
    for (std::size_t j = 0; j < images[k].landmarks.size(); ++j)
      seen_m[j] =
          scene.landmarks[images[k].landmarks[j].landmark - scene.landmarks[0].id].position_m;
    followed = followed && filter.advance_to(images[k].time) &&
               filter.add(images[k], seen_m).converged && filter.add(positions[k]).converged;
    filter.start_batch(1);
    if (k == 12) filter.apply_impulse({0, 0.01, 0}, Eigen::Matrix<double, 6, 4>::Constant(1e-5));
    filter.covariance(alone, considered);
  }
  EXPECT_EQ(allocations_so_far(), after_set_up);
  EXPECT_TRUE(followed);
  EXPECT_NEAR(filter.value(0), 1, 3.5 * std::sqrt(considered(6, 6)));
  EXPECT_LT(considered(6, 6), 0.1);
}

}  // namespace
}  // namespace cometnav::test
