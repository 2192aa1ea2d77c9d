// The folder in which a job generates files before they are written.
#pragma once

#include <filesystem>
#include <memory>

namespace cometnav::jobs {

/// Where a job keeps the files that it generates, until they are written. Copies share the folder.
class WorkFolder {
 public:
  WorkFolder() = default;
  /// An empty path stands for a temporary folder, which goes with the last copy.
  explicit WorkFolder(const std::filesystem::path& wanted);

  const std::filesystem::path& path() const { return *path_; }
  /// Copies a file or a folder of that name into `folder`, unless that is this one.
  void copy_to(const std::filesystem::path& folder, const std::filesystem::path& name) const;

 private:
  std::shared_ptr<const std::filesystem::path> path_ = std::make_shared<std::filesystem::path>();
};

}  // namespace cometnav::jobs
