#include <gmock/gmock.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/lander/flight_scenario.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

// The body is turned a quarter about z: J2000's +y is its +x.
struct FlightScenarioTest : testing::Test {
  FlightScenario read(const std::string& sections) const {
    scratch.write("body.yaml",
                  "name: b\nrotation: {pole_ra_deg: -90, pole_dec_deg: 90, w_deg: 90, "
                  "wdot_deg_per_day: 0}\n");
    scratch.write(
        "orbit.csv",
        "time_utc,x_m,y_m,z_m\n2014-11-12T08:00:00,0,2e4,0\n2014-11-12T10:00:00,0,3e4,0\n");
    return read_flight_scenario(
        scratch.write("s.yaml", "body: body.yaml\norbiter: orbit.csv\n" + sections));
  }

  std::string error(const std::string& sections) const {
    return test::error_of([&] { read(sections); });
  }

  test::Scratch scratch;
};

TEST_F(FlightScenarioTest, PutsSightingsIntoTheBodyFrame) {
  const FlightScenario scenario = read(R"(
sun: {position_m: [0, 0, 4e11]}
release: {time: 2014-11-12T09:00:00}
sightings:
  - {time: 2014-11-12T09:00:00, ra_deg: 270, dec_deg: 0, tolerance_deg: 0.1}
  - {time: 2014-11-12T09:00:00, shadow_m: [100, 0, 0], tolerance_m: 5}
)");
  EXPECT_NEAR(scenario.release.value().position_m.y(), 25'000, 1e-6);
  EXPECT_NEAR(scenario.fixes.at(0).miss({5000, 0, 20'000}), radians(45), 1e-9);
  EXPECT_NEAR(scenario.fixes.at(1).miss({103, 4, 700}), 5, 1e-6);
}

TEST_F(FlightScenarioTest, NamesWhatIsWrong) {
  using testing::HasSubstr;
  EXPECT_THAT(error("contact: []"), HasSubstr("contacts"));
  EXPECT_THAT(error("forces: {solar_tide: true}"), HasSubstr("the Sun's position is needed"));
  EXPECT_THAT(error("forces: {solar_pressure: true}"), HasSubstr("mass_kg"));
  EXPECT_THAT(error("restitution: {normal: 1.2, tangential: 1}"), HasSubstr("from 0 to 1"));
  EXPECT_THAT(error("contacts: [{time: 2014-11-12T09:00:00}, {time: 2014-11-12T08:00:00}]"),
              HasSubstr("a time after"));
}

}  // namespace
}  // namespace cometnav
