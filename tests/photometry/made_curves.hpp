// Light curves of known period, made from formulas that share nothing with the fit's model.
#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "cometnav/photometry/light_curve.hpp"

namespace cometnav::test {

/// Seeded, and the same with every standard library.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  double uniform(double low = 0, double high = 1);
  double normal();

 private:
  std::mt19937_64 engine_;
};

struct Observing {
  int nights = 4;
  int samples_a_night = 40;
  double night_h = 6;
  int days_apart = 2;
  /// At random through the night, as a survey's are, and not in step.
  bool scattered = false;
  /// Each night is a curve with a scale of its own.
  bool relative = false;
  double white_noise = 0.01;
  double red_noise = 0;  ///< It forgets in 40 minutes.
};

/// An elongated body with spots: the root of an ellipse's projection, times a few waves.
struct MadeBody {
  double period_h = 7;
  double axis_ratio = 1.4;
  double spots = 0.03;
  /// How much each wave changes from the first night to the last.
  double change = 0;
};

LightCurve made_curve(const MadeBody& body, const Observing& observing, Dice& dice);

/// An ellipsoid that turns about its long axis, while that axis goes round a cone.
struct MadeTumbler {
  double precession_h = 7;
  double roll_h = 19;
  double cone_rad = 1;
};

LightCurve made_tumbler_curve(const MadeTumbler& body, const Observing& observing, Dice& dice);

/// An ellipsoid on a circular orbit in the plane z = 0, seen from a circular Earth.
struct MadeAsteroid {
  double period_h = 7;  ///< Sidereal.
  Eigen::Vector3d pole = Eigen::Vector3d::UnitZ();
  double orbit_au = 2.4;

  /// From 0. The first is at time zero, with the body towards +x.
  double opposition_s(int number) const;
  /// Appends a relative curve with its geometry, as DAMIT has them.
  void observe(LightCurve& curve, const std::vector<double>& times_s, double noise,
               Dice& dice) const;
  /// A curve of 40 samples in 6 h for each of `nights`, `days_apart`, from `start_s`.
  void observe_nights(LightCurve& curve, double start_s, int nights, int days_apart, double noise,
                      Dice& dice) const;
};

/// Brightens the samples from `start_s` on, by an amount that fades exponentially.
void add_outburst(LightCurve& curve, double start_s, double amplitude_mag, double fading_s);

}  // namespace cometnav::test
