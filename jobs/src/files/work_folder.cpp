#include "cometnav/jobs/work_folder.hpp"

#include <cerrno>
#include <cstdlib>
#include <memory>

#include "cometnav/internal/write_error.hpp"

namespace cometnav::jobs {
namespace {

namespace fs = std::filesystem;

}  // namespace

WorkFolder::WorkFolder(const fs::path& wanted) : path_(std::make_shared<fs::path>(wanted)) {
  if (!wanted.empty()) return;
  std::string name = fs::temp_directory_path() / "cometnav-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) internal::refuse_writing(name, errno);
  path_.reset(new fs::path(name), [](const fs::path* folder) {
    std::error_code ignored;
    fs::remove_all(*folder, ignored);
    delete folder;
  });
}

void WorkFolder::copy_to(const fs::path& folder, const fs::path& name) const {
  std::error_code error;
  if (fs::equivalent(path(), folder, error)) return;
  fs::create_directories(folder, error);
  if (!error) {
    fs::copy(path() / name, folder / name,
             fs::copy_options::recursive | fs::copy_options::overwrite_existing, error);
  }
  if (error) internal::refuse_writing(folder / name, error.value());
}

}  // namespace cometnav::jobs
