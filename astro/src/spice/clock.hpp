// A spacecraft clock of type 1, after NAIF's SCLK Required Reading: straight pieces that tie ticks,
// counted through all partitions, to TDB or TT.
#pragma once

#include "spice/pool.hpp"
#include "spice/segments.hpp"

namespace cometnav::spice {

/// An instant, and what a TDB clock shows at it.
struct Moment {
  Epoch time;
  Instant tdb_s;
  int dynamic_nesting = 0;  ///< How many dynamic frames wait on this look-up.
};

class Clock {
 public:
  /// Throws InputError if the pool lacks the clock or describes it badly.
  Clock(const Pool& pool, int id);

  ClockReading reading(const Moment& moment) const;
  /// Seconds from J2000 in scale().
  double seconds_at(double ticks) const;
  TimeScale scale() const { return scale_; }

 private:
  struct Piece {
    double ticks = 0;
    double seconds = 0;
    double seconds_a_tick = 0;
  };
  const Piece& piece_at(double value, double Piece::*key) const;

  std::vector<Piece> pieces_;
  TimeScale scale_ = TimeScale::tdb;
};

bool has_clock(const Pool& pool, int id);
/// The clock that the CK segments of `instrument` count in.
int clock_id_of(const Pool& pool, int instrument);

}  // namespace cometnav::spice
