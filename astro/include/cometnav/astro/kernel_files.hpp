// SPICE kernels as files: what one holds, a track from a set of them, and attitudes written as one.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/astro/kernels.hpp"

namespace cometnav {

/// Whether the file starts as a binary or text kernel does.
bool has_kernel_signature(const std::filesystem::path& file);

struct KernelSummary {
  /// The segments that share an object, a centre, a frame and a type.
  struct Group {
    int id = 0;
    std::string name;    ///< Of a body, or in a CK or PCK of a frame. Empty if it is not known.
    std::string centre;  ///< In an SPK.
    std::string frame;
    int type = 0;
    std::size_t segments = 0;
    std::vector<CoveredSpan> coverage;  ///< Empty for a CK whose clock is not loaded.
    double first = 0;                   ///< As stored: ephemeris time, or in a CK ticks.
    double last = 0;
  };
  std::string kind;  ///< "SPK", "CK", "binary PCK", "DSK", "text kernel" or "meta-kernel".
  std::vector<Group> groups;

  /// Of a text kernel.
  std::size_t variables = 0;
  std::size_t leap_seconds = 0;
  std::vector<std::string> frames;
  std::vector<int> clocks;
  std::vector<int> instruments;
  std::vector<int> bodies_with_constants;
  std::vector<std::filesystem::path> listed_files;
};

/// The kernels `beside` it give names, and a CK's clock. Throws InputError.
KernelSummary summarise_kernel(const std::filesystem::path& file,
                               std::span<const std::filesystem::path> beside = {});
/// The same for many, with those `beside` them loaded once.
std::vector<KernelSummary> summarise_kernels(std::span<const std::filesystem::path> files,
                                             std::span<const std::filesystem::path> beside);

/// The spacecraft from the body, and the Sun too if the kernels have it. Throws InputError.
Track track_of(const Kernels& kernels, std::string_view spacecraft, std::string_view body);

struct TimedRotation {
  Epoch time;
  BodyRotation::State state;
};

struct CkFrame {
  std::string name;  ///< Up to 26 characters, with no blanks or quotes.
  int id = 0;        ///< Below zero; its clock has the same.
  int centre = 0;
  /// Stretches in which nothing jumps: two or more attitudes, rising, under a quarter turn apart.
  std::vector<std::vector<TimedRotation>> segments;
};

/// As type 5, with the clock (.tsc) and the frame kernel (.tf) that it needs beside it, under the
/// same stem. The clock counts TDB, and is the same in every file. Ends are extended as by
/// write_spk. Throws InputError.
void write_ck(const std::filesystem::path& file, const CkFrame& frame,
              std::string_view comment = {});

}  // namespace cometnav
