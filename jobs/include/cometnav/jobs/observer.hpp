// How a job tells its caller what it is doing, and how the caller stops it.
#pragma once

#include <stdexcept>
#include <string>

namespace cometnav::jobs {

struct Warning {
  std::string message;
  /// The frame that the message names, if it is of one. A long batch may repeat one cause often.
  std::string frame;
};

/// Override what you need; this class itself is silent. A job calls it from any of its threads, but
/// from one at a time.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual void progress(const std::string& /*stage*/, std::size_t /*done*/, std::size_t /*total*/) {
  }
  virtual void stage_ended() {}
  /// A result also keeps the warnings of its run.
  virtual void warning(const Warning& /*warning*/) {}
  /// News that is no warning, such as a checkpoint.
  virtual void note(const std::string& /*message*/) {}

  /// Asked when a job starts and at each step of its progress. If it is true, the job throws
  /// Cancelled.
  virtual bool cancelled() { return false; }

  /// A message names an option by its keyword, as in "give `bias_dn`". A front end may spell that
  /// its own way, in the warnings and in the reasons that a result holds.
  virtual std::string reworded(std::string message) const { return message; }
};

class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the job was cancelled") {}
};

}  // namespace cometnav::jobs
