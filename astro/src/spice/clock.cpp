#include "spice/clock.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

namespace cometnav::spice {

Clock::Clock(const Pool& pool, int id) {
  const auto key = [id](std::string_view name) { return fmt::format("{}_{}", name, -id); };
  const std::optional<int> type = pool.integer(key("SCLK_DATA_TYPE"));
  if (!type) throw InputError(fmt::format("no clock kernel (SCLK) for the clock {} is loaded", id));
  if (*type != 1) {
    throw InputError(fmt::format("found SCLK type {} for the clock {}, expected 1", *type, id));
  }
  if (pool.integer(key("SCLK01_TIME_SYSTEM")) == 2) scale_ = TimeScale::tt;
  const std::span<const double> moduli = pool.numbers(key("SCLK01_MODULI"));
  const std::span<const double> table = pool.numbers(key("SCLK01_COEFFICIENTS"));
  double ticks_a_count = 1;
  for (std::size_t i = 1; i < moduli.size(); ++i) ticks_a_count *= moduli[i];
  if (moduli.empty() || !(ticks_a_count >= 1) || table.empty() || table.size() % 3 != 0) {
    throw InputError(fmt::format("the clock {} needs {} and, in threes, {}", id,
                                 key("SCLK01_MODULI"), key("SCLK01_COEFFICIENTS")));
  }
  for (std::size_t i = 0; i < table.size(); i += 3) {
    if (table[i + 2] > 0) pieces_.push_back({table[i], table[i + 1], table[i + 2] / ticks_a_count});
  }
  if (pieces_.empty()) throw InputError(fmt::format("the clock {} has no positive rate", id));
}

const Clock::Piece& Clock::piece_at(double value, double Piece::*key) const {
  return std::upper_bound(
      pieces_.begin() + 1, pieces_.end(), value,
      [key](double sought, const Piece& piece) { return sought < piece.*key; })[-1];
}

ClockReading Clock::reading(const Moment& moment) const {
  constexpr double tt_ahead_s = 32.184;
  const Instant seconds =
      scale_ == TimeScale::tdb ? moment.tdb_s : Instant::of_reading(moment.time + tt_ahead_s);
  const Piece& piece = piece_at(seconds.since(0), &Piece::seconds);
  return {{piece.ticks + (seconds.whole - piece.seconds) / piece.seconds_a_tick,
           seconds.rest / piece.seconds_a_tick},
          piece.seconds_a_tick};
}

double Clock::seconds_at(double ticks) const {
  const Piece& piece = piece_at(ticks, &Piece::ticks);
  return piece.seconds + (ticks - piece.ticks) * piece.seconds_a_tick;
}

bool has_clock(const Pool& pool, int id) {
  return !pool.numbers(fmt::format("SCLK_DATA_TYPE_{}", -id)).empty();
}

int clock_id_of(const Pool& pool, int instrument) {
  return pool.integer(fmt::format("CK_{}_SCLK", instrument)).value_or(instrument / 1000);
}

}  // namespace cometnav::spice
