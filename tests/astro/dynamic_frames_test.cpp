#include <gmock/gmock.h>

#include "cometnav/internal/rotation.hpp"

#include "astro/made_dynamic_frames.hpp"

namespace cometnav::test {
namespace {

using testing::HasSubstr;

struct DynamicFrames : testing::Test {
  Kernels load(const std::string& amendment = "") const {
    return kernels_from(
        scratch, {dynamic_frames_kernel() + amendment, made_daf("DAF/SPK ", craft_near_mars())});
  }
  Scratch scratch;
};

TEST_F(DynamicFrames, AnOrbitalFrameFollowsItsStateToTheEndsOfTheKernel) {
  const Kernels kernels = load();
  for (const double t : {-5000.0, 123.0, 5000.0}) {
    const auto [r, v] = kernels.trajectory("-5", "MARS").at(at_tdb(t));
    const BodyRotation::State frame = kernels.rotation("ORBITAL").at(at_tdb(t));
    EXPECT_LT((frame.body_from_j2000.row(0).transpose() - r.normalized()).norm(), 1e-14);
    EXPECT_LT((frame.body_from_j2000.row(2).transpose() - r.cross(v).normalized()).norm(), 1e-14);
    EXPECT_NEAR(frame.angular_velocity_rad_s.z(), r.cross(v).norm() / r.squaredNorm(), 1e-16);
    const Trajectory::State within = kernels.trajectory("-5", "MARS", "ORBITAL").at(at_tdb(t));
    EXPECT_LT(within.velocity_m_s.tail<2>().norm(), 1e-9);
  }
}

struct SpiceTurn {
  std::string_view frame;
  Eigen::Vector3d turn_rad;
  Eigen::Vector3d spin_rad_s;
};

// From sxform of CSPICE N0067 on the same kernels, 300 s after start_et.
TEST_F(DynamicFrames, EveryKindAgreesWithSpice) {
  const Kernels kernels = load();
  for (const auto& [name, turn_rad, spin_rad_s] : std::vector<SpiceTurn>{
           {"ORBITAL",
            {-0.354466434633, -0.535333107154, -0.234070023718},
            {1.5168804e-17, 0, 0.00022844622}},
           {"SUN_SEEN",
            {-0.472472076602, -1.451263768518, -1.781975060427},
            {-6.097704e-08, 1.0406692e-07, 4.0372853e-05}},
           {"UPLINK",
            {-0.663446605869, -0.870551460434, 0.588221625233},
            {-7.9019188e-08, 1.0647648e-05, 9.1990006e-08}},
           {"NADIR",
            {-1.096954131063, 0.480691965951, 1.436277254842},
            {7.058748e-06, 0.00021523133, -1.8410596e-05}},
           {"STAR_SEEN",
            {-0.034587447796, -0.602512549338, -0.900733713695},
            {-6.5903307e-14, 0, 0}},
           {"FROZEN",
            {-1.239651999449, -1.886355241348, -1.175972772990},
            {-3.9214601e-05, 5.8112826e-05, -9.1589639e-06}},
           {"WOBBLE",
            {-0.605802629434, 1.660967804590, -0.469876175149},
            {3.9537773e-05, 4.1012848e-05, -1.1337274e-05}},
           {"STILL", {-2.106708090173, -1.131396628934, 0.211452427755}, {0, 0, 0}},
           {"MEAN_DATE", {-0.000000002334, 0.004859103793, -0.011179168129}, {0, 0, 0}},
           {"TRUE_DATE",
            {-0.000039192858, -0.001442341975, 0.003319694076},
            {-1.402871e-12, 6.0272896e-13, -1.3747037e-12}},
           {"ECLIPDATE",
            {-0.409058949885, -0.000737125158, 0.003538650481},
            {-7.1921121e-14, 6.2784387e-15, -7.7266124e-12}}}) {
    const BodyRotation::State frame = kernels.rotation(name).at(at_tdb(300));
    EXPECT_LT((frame.body_from_j2000 - internal::rotation_by(turn_rad)).norm(), 1e-10) << name;
    if (name == "UPLINK" || name == "STAR_SEEN") continue;  // see the next test
    EXPECT_LT((frame.angular_velocity_rad_s - spin_rad_s).norm(), 1e-15 + 1e-6 * spin_rad_s.norm())
        << name;
  }
}

// SPICE takes the correction of a constant vector as steady, which is 5e-10 rad/s off here.
TEST_F(DynamicFrames, ACorrectedConstantHasTheRateOfItsOwnRotation) {
  for (const char* name : {"UPLINK", "STAR_SEEN"}) {
    const BodyRotation frame = load().rotation(name);
    const Eigen::Vector3d turn_rad = internal::turn_of(
        frame.body_from_j2000(at_tdb(299.5)) * frame.body_from_j2000(at_tdb(300.5)).transpose());
    EXPECT_LT((frame.at(at_tdb(300)).angular_velocity_rad_s - turn_rad).norm(), 1e-12) << name;
  }
}

TEST_F(DynamicFrames, AFaultyDefinitionIsRefusedWhenItIsUsed) {
  for (const auto& [amendment, cause] : std::vector<std::array<const char*, 2>>{
           {"FRAME_1400001_FAMILY = 'PRODUCT'", "\"PRODUCT\" in FRAME_1400001_FAMILY"},
           {"FRAME_1400001_SEC_AXIS = '-X'", "lies along"},
           {"FRAME_1400001_PRI_ABCORR = 'S'", "without light time"},
           {"FRAME_1400001_PRI_TARGET = 'NOBODY'", "no body is named"},
           {"FRAME_1400001_PRI_TARGET = 499", "no length"},
           {"FRAME_1400001_PRI_TARGET = 'VENUS'", "frame ORBITAL: no state of VENUS"},
           {"FRAME_1400001_SEC_VECTOR_DEF = 'OBSERVER_TARGET_POSITION'", "parallel"},
           {"FRAME_1400001_SEC_FRAME = 'ORBITAL'", "by way of itself"},
           {"FRAME_ORBITAL_FREEZE_EPOCH = 0\nFRAME_ORBITAL_ROTATION_STATE = 'INERTIAL'", "both"},
           {"FRAME_1400001_PRI_VECTOR_DEF = 'TARGET_NEAR_POINT'", "OBJECT_-5_FRAME"}}) {
    const Kernels kernels = load(amendment);
    EXPECT_THAT(error_of([&] { kernels.rotation("ORBITAL").at(at_tdb(0)); }), HasSubstr(cause));
    EXPECT_EQ(error_of([&] { kernels.rotation("NADIR").at(at_tdb(0)); }), "no error");
  }
  EXPECT_THAT(
      error_of([&] { load("BODY499_RADII = ( 1e4 1e4 1e4 )").rotation("NADIR").at(at_tdb(0)); }),
      HasSubstr("inside"));
}

}  // namespace
}  // namespace cometnav::test
