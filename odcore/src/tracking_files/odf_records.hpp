// The records of a DSN Orbit Data File (820-013, TRK-2-18, format 2), as they are stored.
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "cometnav/astro/epoch.hpp"

namespace cometnav {
inline namespace odcore {

/// A whole part and billionths, both with the number's sign.
struct OdfNumber {
  std::int64_t whole = 0;
  std::int64_t billionths = 0;

  double value() const {
    return static_cast<double>(whole) + static_cast<double>(billionths) / 1e9;
  }
  /// As seconds of UTC since 1950, in days of 86,400.
  Epoch epoch() const;
  bool operator==(const OdfNumber&) const = default;
};

struct OdfObservation {
  OdfNumber time;
  int downlink_delay_ns = 0;
  OdfNumber observable;
  int format = 0;
  int receiver = 0;
  int transmitter = 0;
  int network = 0;
  int type = 0;
  int downlink_band = 0;  ///< 1, 2 and 3 are S, X and Ka.
  int uplink_band = 0;
  int exciter_band = 0;
  int invalid = 0;
  int item_15 = 0;  ///< Of a range, its lowest component.
  int spacecraft = 0;
  int item_17 = 0;  ///< Of Doppler, 1 if the receiver's reference is not ramped.
  std::int64_t reference_millihertz = 0;
  int item_20 = 0;
  int item_21 = 0;  ///< Of Doppler, the count in hundredths of a second.
  int item_22 = 0;  ///< Of Doppler and range, the uplink's delay in nanoseconds.
};

struct OdfRamp {
  int station = 0;
  OdfNumber start;
  OdfNumber rate_hz_s;
  OdfNumber frequency_hz;
  OdfNumber end;
};

struct OdfRecords {
  std::vector<OdfObservation> observations;
  std::vector<OdfRamp> ramps;
  std::size_t clock_offsets = 0;
};

/// Of a file of at most 1 GiB. Throws InputError.
OdfRecords read_odf_records(const std::filesystem::path& file);

}  // namespace odcore
}  // namespace cometnav
