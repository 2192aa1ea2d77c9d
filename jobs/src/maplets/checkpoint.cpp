#include "maplets/checkpoint.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/jobs/summary.hpp"

#include "files/hash.hpp"

namespace cometnav::jobs {
namespace {

constexpr int fingerprint_version = 1;

constexpr std::string_view option_prefix = "--";

std::string name_of_part(std::string key) {
  if (!key.starts_with(option_prefix)) return key;
  std::ranges::replace(key, '-', '_');
  return "`" + key.substr(option_prefix.size()) + "`";
}

}  // namespace

std::string fingerprint_key(std::string option) {
  std::ranges::replace(option, '_', '-');
  return std::string(option_prefix) + option;
}

void Fingerprint::add(const std::string& part, std::string_view bytes) {
  hashes_[part] = hash_of(hashes_[part] + hash_of(bytes));
}

std::string Fingerprint::of(const Frame& frame, const View& view) {
  std::string text = frame.name + frame.time.value_or(Epoch()).iso(TimeScale::tai, 9) +
                     hash_of(bytes_of(frame.pixels.pixels())) +
                     hash_of(bytes_of(frame.mask.pixels()));
  const auto append = [&](const auto&... arrays) {
    ((text += bytes_of(std::span(arrays.data(), arrays.size()))), ...);
  };
  const Camera& camera = view.camera;
  append(camera.principal_point_px, camera.pixel_from_plane, camera.distortion.x,
         camera.distortion.y, view.pose.position_m, view.pose.camera_from_body, view.towards_sun);
  return text;
}

Checkpoint::Checkpoint(const std::filesystem::path& folder, Fingerprint fingerprint)
    : database_file_(folder / "checkpoint.fits"),
      fingerprint_file_(folder / "checkpoint.json"),
      fingerprint_(std::move(fingerprint)) {}

std::string Checkpoint::difference() const {
  const Json stored = Json::parse(internal::read_text(fingerprint_file_, 1 << 16), nullptr, false);
  const auto states = [&](const std::string& key, const Json& value) {
    return stored.contains(key) && stored[key] == value;
  };
  if (!states("version", fingerprint_version)) return "checkpoint.json is not understood";
  std::vector<std::string> parts;
  // An option that the checkpoint's release did not have was at its default.
  const std::string of_default = hash_of(hash_of(""));
  for (const auto& [part, hash] : fingerprint_.hashes()) {
    if (!states(part, hash) && (stored.contains(part) || hash != of_default))
      parts.push_back(name_of_part(part));
  }
  return parts.empty() ? "" : fmt::format("its build differed in {}", fmt::join(parts, ", "));
}

std::optional<MapletDatabase> Checkpoint::resume(Monitor& monitor) {
  if (!std::filesystem::exists(database_file_)) return std::nullopt;
  std::string cause;
  try {
    cause = difference();
    if (cause.empty()) {
      MapletDatabase database = read_maplets(database_file_);
      monitor.note(fmt::format("Resuming from {}; rounds left: at most {}", database_file_.string(),
                               database.progress.rounds_left));
      is_ours_ = true;
      return database;
    }
  } catch (const InputError& error) {
    cause = error.what();
  }
  monitor.warn(fmt::format("starting anew, not from {}: {}", database_file_.string(), cause));
  return std::nullopt;
}

std::filesystem::path Checkpoint::make_folder() const {
  std::error_code ignored;  // the first write there says why it failed
  std::filesystem::create_directories(database_file_.parent_path(), ignored);
  return database_file_.parent_path();
}

// In this order, a fingerprint never stands beside another build's database.
void Checkpoint::save(const MapletDatabase& database, Monitor& monitor) {
  if (database.progress.rounds_left == 0) return;
  if (!is_ours_) std::filesystem::remove(fingerprint_file_);
  write_maplets(database_file_, database);
  if (!is_ours_) {
    Json stored(fingerprint_.hashes());
    stored["version"] = fingerprint_version;
    internal::write_atomically(fingerprint_file_, stored.dump(2) + "\n");
    is_ours_ = true;
  }
  monitor.note(fmt::format("Checkpoint: {} maplets; rounds left: at most {}",
                           database.maplets.size(), database.progress.rounds_left));
}

std::vector<std::filesystem::path> Checkpoint::own_files() const {
  if (!is_ours_) return {};
  return {database_file_, fingerprint_file_};
}

}  // namespace cometnav::jobs
