#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernels.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/tdb_table.hpp"

#include "spice/end_padding.hpp"
#include "spice/frames.hpp"

namespace cometnav {
namespace {

constexpr std::size_t written_window = 4;  // Hermite of degree 7

spice::HermiteSamples<3> state_samples(const SpkSegment& segment, const internal::TdbTable& tdb,
                                       const std::filesystem::path& file) {
  const auto reject = [&](std::string_view cause) {
    throw InputError(file, fmt::format("the segment for {} {}", segment.target, cause));
  };
  if (segment.target == segment.centre) reject("has its target as its centre");
  if (segment.states.size() < 2) reject("needs two or more states");
  std::vector<double> data;
  std::vector<double> epochs;
  for (const auto& [time, state] : segment.states) {
    const Epoch reading = tdb.reading(time);
    const double epoch = reading - Epoch();
    if (!epochs.empty() && epoch <= epochs.back()) reject("has times that do not rise");
    if (!state.position_m.allFinite() || !state.velocity_m_s.allFinite()) {
      reject("has a state that is not finite");
    }
    epochs.push_back(epoch);
    // The epoch is rounded by tens of nanoseconds, a millimetre of a comet's orbit: move with it.
    const Eigen::Vector3d position_m =
        state.position_m + ((Epoch() + epoch) - reading) * state.velocity_m_s;
    for (const double value : position_m) data.push_back(value / spice::kilometre_m);
    for (const double value : state.velocity_m_s) data.push_back(value / spice::kilometre_m);
  }
  return {segment.target, std::move(epochs), std::move(data)};
}

spice::NewSegment type_13_segment(spice::HermiteSamples<3> samples, int centre) {
  const std::vector<double>& epochs = samples.epochs;
  std::vector<double> data = std::move(samples.packets);
  spice::append_with_directory(data, epochs);
  data.push_back(static_cast<double>(std::min(written_window, epochs.size()) - 1));
  data.push_back(static_cast<double>(epochs.size()));
  return {epochs.front(),
          epochs.back(),
          {samples.object, centre, spice::j2000_id, 13},
          std::move(data)};
}

}  // namespace

void write_spk(const std::filesystem::path& file, std::span<const SpkSegment> segments,
               std::string_view comment) {
  if (segments.empty()) throw InputError(file, "an SPK needs one segment or more");
  const internal::TdbTable tdb;
  std::vector<spice::HermiteSamples<3>> samples;
  for (const SpkSegment& segment : segments) samples.push_back(state_samples(segment, tdb, file));
  spice::pad_free_ends(samples, 1, spice::Window::shifted, written_window);
  std::vector<spice::NewSegment> written;
  for (std::size_t k = 0; k < segments.size(); ++k) {
    written.push_back(type_13_segment(std::move(samples[k]), segments[k].centre));
  }
  internal::write_atomically(file, spice::daf_bytes(spice::KernelKind::spk, written, comment));
}

}  // namespace cometnav
