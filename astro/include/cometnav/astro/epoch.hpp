// An instant is held as whole SI seconds of TAI since 2000-01-01T12:00:00 TAI plus a fraction, so
// it keeps sub-picosecond resolution at any date. A scale is named whenever one is made or printed.
// Arithmetic and comparison are inline, so kernels may use them without linking astro.
#pragma once

#include <cmath>
#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

namespace cometnav {

enum class TimeScale { utc, tai, tt, tdb };

class Epoch {
 public:
  constexpr Epoch() = default;

  /// Reads ISO 8601 (2014-11-12T15:34:04.5), day of year (2014-316T15:34:04), "JD 2456974.1" or
  /// "MJD 56973.6". A scale in the text (Z, UTC, TAI, TT, TDB, +01:00) overrides `scale`.
  /// Month names and slashes are read too, unless day and month could be swapped (01/02/2014).
  static Epoch parse(std::string_view text, TimeScale scale);

  /// The date is `day + fraction`, split any way; keep the fraction small to keep its digits.
  static Epoch from_julian_date(double day, double fraction, TimeScale scale);

  /// From seconds past 2000-01-01T12:00:00 in TAI, TT or TDB; in TDB, SPICE's ephemeris time.
  static Epoch from_seconds_since_j2000(double seconds, TimeScale scale);

  /// Rounded to 0 to 12 decimals, with no suffix for the scale.
  std::string iso(TimeScale scale, int decimals = 3) const;
  /// In UTC, a day with a leap second is stretched over its 86,401 seconds, as in ERFA.
  double julian_date(TimeScale scale) const;
  /// In TAI, TT or TDB; UTC has no even count of seconds and is refused.
  double seconds_since_j2000(TimeScale scale) const;

  /// A step is at most 3 million years, so that an absurd one is still ordered rightly.
  Epoch operator+(double seconds) const {
    constexpr double longest_s = 1e14;
    if (!(std::abs(seconds) < longest_s)) seconds = std::copysign(longest_s, seconds);
    const double whole = std::floor(seconds);
    const double fraction = fraction_ + (seconds - whole);
    const double carry = std::floor(fraction);
    return {seconds_ + static_cast<std::int64_t>(whole + carry), fraction - carry};
  }
  Epoch operator-(double seconds) const { return *this + -seconds; }

  /// SI seconds from `earlier` to this epoch.
  double operator-(const Epoch& earlier) const {
    return static_cast<double>(seconds_ - earlier.seconds_) + (fraction_ - earlier.fraction_);
  }

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the implicit comparison with 0
  auto operator<=>(const Epoch&) const = default;

 private:
  constexpr Epoch(std::int64_t seconds, double fraction) : seconds_(seconds), fraction_(fraction) {}

  std::int64_t seconds_ = 0;
  double fraction_ = 0;  // in [0, 1)
};

}  // namespace cometnav
