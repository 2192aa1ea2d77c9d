// Joins SUM and LMK files by the names in them.
#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/landmarks/exchange.hpp"

#include "exchange/spc_text.hpp"

namespace cometnav {
namespace exchange {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_spc_files = 1'000'000;

bool has_spc_ending(const fs::path& file, const std::string& ending) {
  const std::string name = internal::lower_case(file.filename().string());
  return name.ends_with(ending) || name.ends_with(ending + ".gz");
}

/// Counts things of one kind that are left out, for one warning that names the first.
struct SpcTally {
  std::size_t count = 0;
  std::string first;

  void add(const std::string& place, std::size_t more = 1) {
    if (count == 0) first = place;
    count += more;
  }
  void report(std::string_view what, std::vector<std::string>& warnings) const {
    if (count > 0) warnings.push_back(fmt::format("{}: {}, the first in {}", what, count, first));
  }
};

class SpcImport {
 public:
  void add(const fs::path& path) {
    std::error_code error;
    if (fs::is_directory(path, error)) {
      std::size_t found = add_folder(path);
      for (const char* name : {"SUMFILES", "LMKFILES", "sumfiles", "lmkfiles"})
        found += add_folder(path / name);
      if (found == 0)
        throw InputError(path, "this folder holds no SUM or LMK files, and no COLMAP model");
    } else if (!add_file(path)) {
      throw InputError(path,
                       fs::exists(path, error)
                           ? "expected a name that ends in .SUM or .LMK, or a whole COLMAP model"
                           : "no such file or folder");
    }
  }

  ImportedModel join() {
    for (const fs::path& folder : projects_) read_project_files(folder);
    place_frames();
    place_points();
    limb_fits_.report("limb fits are ignored", model_.warnings);
    overlaps_.report("map overlaps are ignored", model_.warnings);
    return std::move(model_);
  }

 private:
  template <typename Content>
  struct FromFile {
    Content content;
    std::string file;
    std::size_t index = 0;
  };

  std::size_t add_folder(const fs::path& folder) {
    std::set<fs::path> files;
    std::error_code error;
    for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
      if (!entry->path().filename().string().starts_with('.')) files.insert(entry->path());
    }
    std::size_t found = 0;
    for (const fs::path& file : files) found += add_file(file) ? 1 : 0;
    return found;
  }

  template <typename Content>
  void keep(std::map<std::string, FromFile<Content>>& known, const std::string& name,
            const Content& content, const fs::path& file) {
    const auto [entry, is_new] = known.try_emplace(name, FromFile<Content>{content, file.string()});
    if (!is_new) {
      throw InputError(file, fmt::format("describes {}, as {} does", internal::quoted_excerpt(name),
                                         entry->second.file));
    }
    model_.warnings.insert(model_.warnings.end(), content.warnings.begin(), content.warnings.end());
    limb_fits_.add(file.string(), content.limb_fits);
  }

  /// False for a file of another kind.
  bool add_file(const fs::path& file) {
    const bool is_sum = has_spc_ending(file, ".sum");
    if (!is_sum && !has_spc_ending(file, ".lmk")) return false;
    std::error_code error;
    const fs::path real = fs::weakly_canonical(fs::absolute(file, error), error);
    if (!files_.insert(real).second) return true;
    if (files_.size() > most_spc_files)
      throw InputError(file, fmt::format("the limit is {} files", most_spc_files));
    const fs::path folder = real.parent_path();
    const std::string leaf = internal::lower_case(folder.filename().string());
    projects_.insert(leaf == "sumfiles" || leaf == "lmkfiles" ? folder.parent_path() : folder);
    if (is_sum) {
      const SpcPicture picture = read_spc_sum(file);
      keep(pictures_, picture.frame.name, picture, file);
    } else {
      const SpcLandmark landmark = read_spc_lmk(file);
      keep(landmarks_, landmark.point.name, landmark, file);
      overlaps_.add(file.string(), landmark.overlaps);
    }
    return true;
  }

  void read_project_files(const fs::path& folder) {
    if (const auto file = internal::find_file(folder / spc_picture_table)) {
      const Table table = Table::read(*file);
      for (std::size_t row = 0; row < table.rows(); ++row) {
        const auto picture = pictures_.find(std::string(table.text(row, table.column("name"))));
        if (picture != pictures_.end())
          picture->second.content.frame.name = table.text(row, table.column("frame"));
      }
    }
    if (const auto file = internal::find_file(folder / spc_landmark_table)) {
      const Table table = Table::read(*file);
      for (std::size_t row = 0; row < table.rows(); ++row) {
        const auto id = internal::parse_integer(table.text(row, table.column("id")));
        if (!id || *id < 0 || !stated_ids_.insert(*id).second) {
          table.reject(row, "expected an id from 0 up that no other landmark has");
        } else {
          ids_.emplace(table.text(row, table.column("name")), *id);
        }
      }
    }
    const auto settings = internal::find_file(folder / "INIT_LITHOS.TXT");
    if (settings &&
        ("\n" + internal::read_head(*settings, 1 << 20)).find("\nDISTORT=") != std::string::npos) {
      model_.warnings.push_back(
          settings->string() +
          ": the lens distortion in its DISTORT lines is ignored, so the cameras lack it");
    }
  }

  void place_frames() {
    std::multimap<std::string, FromFile<SpcPicture>*> by_name;
    for (auto& [name, picture] : pictures_) by_name.emplace(picture.content.frame.name, &picture);
    for (const auto& [name, picture] : by_name) {
      picture->index = model_.reconstruction.frames.size();
      model_.reconstruction.frames.push_back(picture->content.frame);
    }
  }

  /// By landmark and then by frame. Both kinds of file list them, and the SUM file prevails.
  std::vector<std::map<std::size_t, Eigen::Vector2d>> gather_pixels() {
    constexpr double rounding_px = 0.02;
    std::vector<std::map<std::size_t, Eigen::Vector2d>> pixels;
    SpcTally no_sum;
    SpcTally no_lmk;
    SpcTally unlike;
    for (auto& [name, landmark] : landmarks_) {
      landmark.index = pixels.size();
      pixels.emplace_back();
      for (const SpcSighting& seen : landmark.content.pictures) {
        if (const auto picture = pictures_.find(seen.name); picture != pictures_.end()) {
          pixels.back().emplace(picture->second.index, seen.pixel);
        } else {
          no_sum.add(landmark.file);
        }
      }
    }
    for (const auto& [name, picture] : pictures_) {
      for (const SpcSighting& seen : picture.content.landmarks) {
        if (const auto landmark = landmarks_.find(seen.name); landmark != landmarks_.end()) {
          Eigen::Vector2d& pixel =
              pixels[landmark->second.index].emplace(picture.index, seen.pixel).first->second;
          if ((pixel - seen.pixel).norm() > rounding_px) unlike.add(picture.file);
          pixel = seen.pixel;
        } else {
          no_lmk.add(picture.file);
        }
      }
    }
    no_sum.report("observations are ignored for lack of their picture's SUM file", model_.warnings);
    no_lmk.report("observations are ignored for lack of their landmark's LMK file",
                  model_.warnings);
    unlike.report("pixels differ between a SUM file, which is used, and an LMK file",
                  model_.warnings);
    return pixels;
  }

  void place_points() {
    const auto pixels = gather_pixels();
    std::map<LandmarkId, TiePoint> by_id;
    LandmarkId last_id = 0;
    for (auto& [name, landmark] : landmarks_) {
      TiePoint& point = landmark.content.point;
      if (const auto stated = ids_.find(name); stated != ids_.end()) {
        point.id = stated->second;
      } else {
        while (stated_ids_.contains(++last_id)) continue;
        point.id = last_id;
      }
      for (const auto& [frame, pixel] : pixels[landmark.index])
        point.observations.push_back({frame, pixel});
      by_id.emplace(point.id, point);
    }
    for (auto& [id, point] : by_id) model_.reconstruction.points.push_back(std::move(point));
  }

  std::set<fs::path> files_;
  std::set<fs::path> projects_;
  std::map<std::string, FromFile<SpcPicture>> pictures_;
  std::map<std::string, FromFile<SpcLandmark>> landmarks_;
  std::map<std::string, LandmarkId> ids_;
  std::set<LandmarkId> stated_ids_;
  SpcTally limb_fits_;
  SpcTally overlaps_;
  ImportedModel model_;
};

}  // namespace
}  // namespace exchange

ImportedModel read_spc(std::span<const std::filesystem::path> paths) {
  exchange::SpcImport files;
  for (const std::filesystem::path& path : paths) files.add(path);
  return files.join();
}

}  // namespace cometnav
