// Each key of a full file of each kind is mistyped in turn, and the error must name the right one.
#include <regex>
#include <sstream>

#include <gmock/gmock.h>

#include "cometnav/internal/tracking_study.hpp"

#include "commands/commands.hpp"
#include "program/program.hpp"
#include "support/scratch.hpp"

namespace cometnav::cli {
namespace {

constexpr const char* full_body = R"(version: 1
name: rock
shape: {file: rock.obj, unit: km}
gm_m3_s2: 666
rotation: {pole_ra_deg: 70, pole_dec_deg: 64, w_deg: 110, wdot_deg_per_day: 720,
           pole_ra_deg_per_century: 0, pole_dec_deg_per_century: 0}
harmonics: {reference_radius_m: 1000, coefficients: {C20: -0.1}}
)";

constexpr const char* full_camera = R"(camera_version: 1
name: mapper
width: 1024
height: 1024
focal_length_mm: 152.5
pixel_size_um: 13
mirrored: true
principal_point_px: [511.5, 511.5]
skew_px: 0
distortion: {radial: [-2.8, 0, 0], tangential: [0, 0], x: [[2, 1, 0.01]], y: []}
alignment_deg: [0, 0, 0]
detector: {bias_dn: 229, saturation_dn: 4095, read_noise_dn: 2, gain_e_per_dn: 20,
           frame_transfer_s: 0.001, smear_source: whole_column, raw_sample_type: u16le,
           magnitude_zero_point: 14.2, magnitude_slope: -2.5}
)";

constexpr const char* lunar_photometry = R"(photometry_version: 1
reflectance: {law: modified_lunar, k0: 47.8, beta0_rad: 0.5, alpha0_rad: 1.05, scatter: 0.3}
exposure: {k0: 31.3, beta0_rad: 0.76, alpha0_rad: 1.05, albedo_max: 1.3}
)";

constexpr const char* hapke_photometry = R"(photometry_version: 1
reflectance: {law: hapke, k0: 47.8, single_scattering_albedo: 0.04, asymmetry: -0.4,
              surge_amplitude: 2, surge_width: 0.06, roughness_deg: 20}
)";

// @ stands for a time.
constexpr const char* full_scenario = R"(version: 1
body: rock.yaml
orbiter: seen.csv
sun: {position_m: [4e11, 0, 0]}
release: {time: @0, position_m: [9000, 0, 0], velocity_m_s: [-1, 0, 0]}
forces: {mass_kg: 100, area_m2: 1, drag_coefficient: 2, radiation_coefficient: 1.2,
         solar_pressure: true, solar_tide: true,
         coma: {production_kg_s: 2, speed_m_s: 700, day_night_contrast: 0.5}}
dispersion: {position_m: 10, velocity_m_s: 0.001, time_s: 1, gm_share: 0.01, drag_share: 0.1}
contacts:
  - {name: first, time: @1, tolerance_s: 5, position_m: [1000, 0, 0], tolerance_m: 5, velocity_in_m_s: [-1, 0, 0]}
  - {time: @4}
positions: [{name: aloft, time: @2, position_m: [1100, 0, 0], tolerance_m: 5}]
sightings:
  - {name: seen, time: @2, ra_deg: 0, dec_deg: 0, tolerance_deg: 1, from_m: [0, 0, 9000]}
  - {time: @3, shadow_m: [1000, 0, 0], tolerance_m: 5}
restitution: {normal: 0.2, tangential: 0.5}
search_area: {centre_m: [1000, 0, 0], radius_m: 500, antenna_height_m: 1}
site: {position_m: [1000, 0, 0]}
candidates: [{name: here, position_m: [1000, 0, 0]}]
attitude: {x_axis: [1, 0, 0], z_axis: [0, 0, 1]}
panels: [{name: wall, normal: [1, 0, 0], area_m2: 0.1, channel: wall, lit: [[@0, @1]], dark: [[@2, @3]]}]
antenna: {axis: [0, 0, 1], half_lobe_deg: 60, orbiter_half_lobe_deg: 60, greatest_range_m: 1e5}
power: {efficiency: 0.2, wake_w: 5, talk_w: 19, wake_up_s: 900}
daylight: [[@0, @1]]
darkness: [[@2, @3]]
link_windows: [[@0, @1]]
ranges: [{time: @1, range_m: 9000, tolerance_m: 10}]
currents: {table: felt.csv, amps_per_m2: 10, sigma_a: 0.01, saturation_a: 1, gain_sigma: 0.05}
magnetometer: {table: felt.csv, sigma_nt: 0.5, offset_sigma_nt: 100}
spin: {shortest_s: 400, longest_s: 700, axis: [0, 0, 1], axis_sigma_deg: 5}
)";

constexpr const char* full_run = R"(version: 1
body: rock.yaml
gravity: {model: harmonics, degree: 2}
sun: {position_m: [4e11, 0, 0]}
third_bodies: [{name: other, gm_m3_s2: 1, table: seen.csv}]
shadow_radius_m: 0
spacecraft:
  name: craft
  mass_kg: 1000
  drag_coefficient: 2
  plates: [{area_m2: 4, normal: [1, 0, 0], specular: 0.1, diffuse: 0.1}]
  arrays: [{area_m2: 60, axis: [0, 1, 0], specular: 0.1, diffuse: 0.1}]
coma:
  species:
    - {name: water, production_kg_s: 2, speed_m_s: 700, day_night_contrast: 0.5,
       terms: [{amplitude: 0.1, sun_degree: 1, degree: 1, order: 1, longitude_deg: 0, period_h: 12, peak_utc: @0}]}
  series: {table: felt.csv, speed_m_s: 700, longest_gap_h: 1}
comet_attitude:
  inertia_m2: [4e5, 5e5, 6e5]
  ties_degree_2: false
  torques: [{body_m2_s2: [0, 0, 1e-9], from_utc: @0, to_utc: @1}]
manoeuvres: [{name: burn, time_utc: @1, delta_v_m_s: 0.01, direction: [0, 0, 1]}]
off_loadings: [{time_utc: @2, sigma_m_s: 0.001}]
initial_state: {time_utc: @0, position_m: [9000, 0, 0], velocity_m_s: [0, 0.27, 0]}
first_guess: {table: seen.csv}
apriori: {parameters: [{name: gm, value: 666}], covariance: [[1]]}
measurements:
  - {type: position, name: fixes, file: seen.csv, sigma_m: 1, sigma_scale: 1, from_utc: @0, to_utc: @4}
arcs:
  length_h: 24
  breaks: [{time_utc: @3, sigma_s: 1}]
  matching: {position_m: 0.001, velocity_m_s: 1e-7, attitude_deg: 1e-6, spin_rad_s: 1e-13}
solve_for:
  gm: {apriori: 650, start: 660, sigma: 50}
  harmonics: {degree: 2, reference_radius_m: 1000, sigma: 1, also: [C21]}
  manoeuvres: {scale_sigma: 0.05, direction_sigma_deg: 1, delay_sigma_s: 1}
  off_loadings: {}
  drag_scale: {bias_sigma: 1, sigma: 1, batch_h: 12, correlation_h: 72, process: exponential}
  stochastic_acceleration: {breaks_utc: [@1], sigma_m_s2: 1e-9}
consider: {srp_scale: {sigma: 0.1}}
constraints: [{terms: {C20: 1}, value: -0.1, sigma: 1e-6}]
editing: {reject_sigmas: 4, restore_sigmas: 3}
reweighting: {target_rms: 1, least_scale: 1}
filter: batch
max_iterations: 9
output: {step_h: 1, predict_h: 1}
)";

struct MistypedKeys : testing::Test {
  MistypedKeys() {
    scratch.write("rock.yaml", full_body);
    scratch.write("rock.obj",
                  "v 1 0 0\nv 0 1 0\nv 0 0 1\nv -1 -1 -1\nf 1 2 3\nf 1 4 2\nf 2 4 3\nf 3 4 1\n");
    scratch.write("seen.csv",
                  dated("time_utc,x_m,y_m,z_m\n@0,9000,0,0\n@2,8800,1900,0\n@4,8200,3700,0\n"));
    scratch.write("felt.csv",
                  dated("time_utc,wall_a,density_kg_m3,lander_x_nt,lander_y_nt,lander_z_nt,"
                        "orbiter_x_nt,orbiter_y_nt,orbiter_z_nt\n@0,0.1,0,1,2,3,1,2,3\n@1,0.1,0,1,"
                        "2,3,1,2,3\n"));
  }

  static std::string dated(const std::string& text) {
    return std::regex_replace(text, std::regex("@(\\d)"), "2014-10-01T0$1:00:00");
  }

  /// Empty if there is none.
  std::string error_for(const std::string& text) const {
    std::ostringstream out;
    std::ostringstream err;
    Console console(err, false);
    static const std::vector<Command> commands = all_commands();
    const int status =
        run_program(commands, {"info", scratch.write("tried.yaml", text)}, out, console);
    return status == 0 ? "" : err.str();
  }

  // The slip doubles the key's first letter. Keys in capitals are the user's own names.
  void expect_suggestions(const std::string& text, int least_keys) const {
    ASSERT_EQ(error_for(text), "");
    const std::regex key(R"((?:^|\n *|[{,] *|- )([a-z]\w*):\s)");
    int keys = 0;
    for (std::sregex_iterator match(text.begin(), text.end(), key), end; match != end;
         ++match, ++keys) {
      const std::string name = match->str(1);
      const std::string error = error_for(std::string(text).insert(match->position(1), 1, name[0]));
      EXPECT_THAT(error, testing::ContainsRegex("did you mean \"?" + name + "\"?\\?"));
    }
    EXPECT_GE(keys, least_keys);
  }

  test::Scratch scratch;
};

TEST_F(MistypedKeys, InBodyCameraAndPhotometryFiles) {
  expect_suggestions(full_body, 16);
  expect_suggestions(full_camera, 25);
  expect_suggestions(lunar_photometry, 12);
  expect_suggestions(hapke_photometry, 9);
}

TEST_F(MistypedKeys, InAScenario) {
  expect_suggestions(dated(full_scenario), 100);
}

TEST_F(MistypedKeys, InARun) {
  expect_suggestions(dated(full_run), 100);
}

TEST_F(MistypedKeys, InARunWithTrackingAndLandmarks) {
  const TrackingStudy study =
      write_tracking_study(scratch.folder(), {TrackingStudyOptions::Kind::long_arc, 1, 0.1});
  const std::string run = scratch.read(study.run_files.front().filename().string());
  expect_suggestions(std::regex_replace(run, std::regex("#.*"), ""), 80);
}

}  // namespace
}  // namespace cometnav::cli
