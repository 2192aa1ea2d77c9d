// What to solve for in an orbit from frames of a small body, as the text of a run file. It starts
// from defaults, and each solution may revise it. docs/reference/orbit.md gives the reasons.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "cometnav/astro/body.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav::internal {

/// What is not yet known of a body that has just been characterised.
struct NewBodyErrors {
  double scale_sigma = 0;
  Eigen::Vector3d origin_sigma_m = Eigen::Vector3d::Zero();
  double pole_sigma_rad = 0;
};

struct NavigationOptions {
  std::optional<double> area_per_mass_m2_kg;  ///< Otherwise Rosetta's plates, for its cameras.
  double attitude_noise_deg = 0.002;
  double alignment_deg = 0.01;
  double predict_h = 24;
  /// If given, these replace the errors of the shape, and the scale and the origin are solved for.
  std::optional<NewBodyErrors> new_body;
};

/// What the frames gave.
struct ImageSurvey {
  std::map<std::string, std::size_t> sightings;  ///< Of each camera.
  std::set<std::string> spacecraft;  ///< Of those cameras, as SPICE names them; "" if unknown.
  std::size_t maplet_sightings = 0;
  std::size_t frames = 0;
  double nearest_m = INFINITY;
  double shift_sigma_m = 0;  ///< These four of the shape.
  double scale_sigma = 0;
  double turn_sigma_rad = 0;
  double landmark_sigma_m = 0;
  double focal_length_relative_sigma = 0;  ///< The largest among the cameras.
  double radius_m = 0;                     ///< The mean distance of the landmarks from the origin.
};

/// As the run file is to name them.
struct NavigationFiles {
  std::string body;
  std::string sun;
  std::string observations;
  std::optional<std::string> manoeuvres;
};

class NavigationPlan {
 public:
  /// Where the body has no mass, it starts from a guess.
  NavigationPlan(const Body& body, ImageSurvey survey, const NavigationOptions& options);

  std::string run_file(const NavigationFiles& files) const;

  /// Gives a run that is only planned the unknowns of that file, as far as its model has them. The
  /// landmarks are held, and the burns are on time.
  void assume_unknowns(OrbitRun& run) const;

  /// Learns from the solution of that run file. True if it has changed, and is to be run again.
  bool revise(const OrbitSolution& solution);

  /// The faults of the model that it has come to solve for, as the last solution has them.
  std::vector<std::string> faults() const;
  /// Its other choices that rest on the data.
  std::vector<std::string> notes() const;

 private:
  /// A quantity that is considered, or else solved for.
  struct Allowance {
    double sigma = 0;
    bool solved = false;
  };

  double revise_pointing_noise(const OrbitSolution& solution);
  bool solve_for(const Suspect& suspect);
  bool free_what_the_data_fix();
  bool follow_unlisted_manoeuvres(const OrbitSolution& solution);
  const Suspect* latest(Suspect::Kind kind, const std::string& camera = {}) const;
  std::string optical_lines(bool solved) const;

  ImageSurvey survey_;
  NavigationOptions options_;
  double gm_m3_s2_;
  double gm_sigma_m3_s2_;
  bool gm_is_known_;
  bool gm_is_guessed_;
  Allowance scale_, shift_m_, turn_deg_;
  std::set<std::string> aligned_cameras_;  // solved for; the others are considered
  double aligned_sigma_deg_;
  double pointing_deg_;
  std::map<Suspect::Kind, std::string> remedies_;
  std::vector<Suspect> faults_;    // as they were found
  std::vector<Suspect> suspects_;  // of the last solution
  int revisions_ = 0;
};

}  // namespace cometnav::internal
