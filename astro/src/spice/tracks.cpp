#include "spice/tracks.hpp"

#include <set>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernel_files.hpp"

#include "spice/library.hpp"

namespace cometnav {
namespace {

bool gives_state(const Trajectory& trajectory, const Epoch& time) try {
  trajectory.at(time);
  return true;
} catch (const InputError&) {
  return false;
}

}  // namespace

Track track_of(const Kernels& kernels, std::string_view spacecraft, std::string_view body) {
  const Trajectory path = kernels.trajectory(spacecraft, body);
  const std::vector<CoveredSpan> spans = kernels.coverage(spacecraft);
  if (spans.empty()) throw InputError(fmt::format("no SPK for {} is loaded", spacecraft));
  Track track{spans.front().first, spans.back().last, path};
  // A mission's kernel may begin before the body's does, and end after it.
  if (const std::vector<CoveredSpan> own = kernels.coverage(body); !own.empty()) {
    if (!gives_state(path, track.first)) track.first = std::max(track.first, own.front().first);
    if (!gives_state(path, track.last)) track.last = std::min(track.last, own.back().last);
  }
  const Trajectory sun = kernels.trajectory("SUN", body);
  for (const double share : {0.0, 0.5, 1.0}) {
    if (gives_state(sun, track.first + share * (track.last - track.first))) track.sun = sun;
  }
  return track;
}

// A spacecraft's id is from -999 to -1; its parts and instruments have lower ones.
Track spice::read_sole_track(const std::filesystem::path& file) {
  const Library library({&file, 1});
  std::set<std::pair<int, int>> pairs;
  for (int id = -999; id < 0; ++id) {
    for (const Segment& segment : library.spk.of(id)) pairs.emplace(id, segment.centre);
  }
  if (pairs.size() != 1) {
    throw InputError(file, fmt::format("found {} pairs of a spacecraft and its centre, expected "
                                       "one; name the pair, as `cometnav ephemeris` does",
                                       pairs.size()));
  }
  const auto [spacecraft, centre] = *pairs.begin();
  return track_of(Kernels({&file, 1}), std::to_string(spacecraft), std::to_string(centre));
}

}  // namespace cometnav
