// What ground stations measure of a spacecraft or a comet, and the calibrations that come with it.
// docs/reference/tracking_files.md has the formats.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/astro/epoch.hpp"

namespace cometnav {

/// A transmitter's frequency from `start` until the next ramp, in the station's time.
struct Ramp {
  Epoch start;
  double frequency_hz = 0;
  double rate_hz_s = 0;
};

/// The light time runs from the transmitter to the target and back to the receiver, between the
/// stations' own clocks.
enum class Observable {
  round_trip_s,
  range_units,     ///< `units_per_cycle` times the uplink's cycles during the round trip.
  range_rate_m_s,  ///< c / 2 times the round trip's change over the count, divided by the count.
  received_hz,     ///< The mean over the count, of the uplink times `turnaround`.
  /// The target's signal arrives this much later at the receiver than at the other station, less
  /// the same for the quasar if there is one.
  delta_dor_s,
  direction_rad,  ///< Astrometric right ascension and declination, in J2000.
};

struct TrackingPoint {
  Epoch time;  ///< Of reception; the middle of a count.
  double value = 0;
  double declination_rad = 0;
  double sigma = 0;  ///< In the value's unit; zero if the file gives none.
};

/// Points of one kind over one link. Station delays and other stated corrections are applied.
struct TrackingSeries {
  Observable observable = Observable::round_trip_s;
  std::string receiver;     ///< As the kernels name it, such as "DSS-26" or "NEW_NORCIA".
  std::string transmitter;  ///< For Delta-DOR, the other station.
  std::string target;       ///< A name or a NAIF id; empty if the file does not say.

  double count_s = 0;
  double modulus = 0;  ///< Of a range, in its unit; zero if it is not ambiguous.
  double units_per_cycle = 0;
  double turnaround = 880.0 / 749;
  /// At rising times. If there are none, the uplink is steady at `uplink_hz`.
  std::shared_ptr<const std::vector<Ramp>> ramps;
  double uplink_hz = 7.168e9;  ///< It need only be rough, unless the value depends on it.
  /// The target's own delay, if the file states one. It is still in the values.
  std::optional<double> transponder_delay_s;
  struct Quasar {
    std::string name;
    std::optional<double> ra_rad;
    std::optional<double> dec_rad;
    /// Its own delays, at rising times. If there are any, they are not yet taken off the points.
    std::vector<TrackingPoint> scans;
  };
  std::optional<Quasar> quasar;

  std::vector<TrackingPoint> points;  ///< At rising times.
};

struct Weather {
  Epoch time;
  double pressure_pa = 0;
  double temperature_k = 0;
  double relative_humidity = 0;  ///< From 0 to 1.
};

struct TrackingFile {
  std::string format;
  std::vector<TrackingSeries> series;
  std::map<std::string, std::vector<Weather>> weather;  ///< By station, at rising times.
  std::vector<std::string> warnings;                    ///< What was left out, and why.
};

/// A CCSDS TDM in KVN or XML, a DSN ODF, or an IFMS level-2 table. Throws InputError.
TrackingFile read_tracking(const std::filesystem::path& file);
bool is_tracking_file(const std::filesystem::path& file);

/// As a TDM, atomically: XML if the name ends in ".xml", otherwise KVN. Throws InputError.
void write_tdm(const std::filesystem::path& file, const TrackingFile& tracking);

/// Joins adjoining Doppler counts into longer ones, and drops what does not fill one. Any other
/// series is thinned to one point in that time. Throws InputError.
TrackingSeries compressed(const TrackingSeries& series, double count_s);

/// One ADJUST command of a DSN calibration file.
struct MediaCalibration {
  enum class Medium { dry, wet, ionosphere };
  enum class Form { normalised_powers, fourier };
  Medium medium = Medium::dry;
  Form form = Form::normalised_powers;
  int site = 0;  ///< The number of a complex (10, 40, 60) or of one station.
  bool whole_complex = true;
  std::optional<int> spacecraft;  ///< The DSN's number.
  Epoch from;
  Epoch to;
  /// In metres. Powers are of the time scaled to [-1, 1]. A Fourier series has its period in
  /// seconds, its mean, and then cosine and sine terms of the time since `from`.
  std::vector<double> coefficients;
};

/// Throws InputError.
std::vector<MediaCalibration> read_media_calibrations(const std::filesystem::path& file);
bool is_media_calibration_file(const std::filesystem::path& file);

}  // namespace cometnav
