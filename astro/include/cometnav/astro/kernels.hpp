// SPICE kernels, read without CSPICE. docs/reference/kernels.md lists the types and their checks.
// States are geometric and in SI. Bodies and frames go by name, or by their id written as a number.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/ephemeris.hpp"

namespace cometnav {

struct CoveredSpan {
  Epoch first;
  Epoch last;
};

/// A set of kernels, as an immutable value: copies share their data, and threads may share it.
/// Whatever is missing throws an InputError that names the object, the time and what is covered.
class Kernels {
 public:
  Kernels();
  /// Later files take precedence. A meta-kernel stands for its files.
  explicit Kernels(std::span<const std::filesystem::path> files);

  /// The same set, in which ITRF93 follows `earth` wherever no binary PCK covers it.
  Kernels with_earth_rotation(BodyRotation earth) const;

  std::optional<int> find_id(std::string_view body) const;
  /// Whether any SPK segment has this body as its target.
  bool has_states_of(std::string_view body) const;
  /// When those segments give its state: rising, and apart.
  std::vector<CoveredSpan> coverage(std::string_view body) const;

  /// Names are resolved here, once. The result keeps the kernels alive.
  Trajectory trajectory(std::string_view target, std::string_view observer,
                        std::string_view frame = "J2000") const;
  /// Of a frame from J2000.
  BodyRotation rotation(std::string_view frame) const;
  Eigen::Matrix3d to_from(std::string_view to_frame, std::string_view from_frame,
                          const Epoch& time) const;

  /// A variable of the text kernels; empty if there is none of that kind.
  std::span<const double> numbers(std::string_view name) const;
  std::span<const std::string> texts(std::string_view name) const;

  /// Slips in the text kernels that SPICE lets pass too, such as a quote that is never closed.
  const std::vector<std::string>& warnings() const;

 private:
  struct Set;
  std::shared_ptr<const Set> set_;
};

/// A stretch of a path in which nothing jumps. Two or more J2000 states, at rising times.
struct SpkSegment {
  int target = 0;
  int centre = 0;
  std::vector<TimedState> states;
};

/// As type 13, atomically. An end that no other segment of the target adjoins is extended by 1 ms,
/// so that a reader with another model of TDB still finds it covered. Throws InputError.
void write_spk(const std::filesystem::path& file, std::span<const SpkSegment> segments,
               std::string_view comment = {});

}  // namespace cometnav
