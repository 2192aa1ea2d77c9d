#include "program/frame_batch.hpp"

#include <algorithm>
#include <set>

#include <tbb/global_control.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::cli {
namespace {

namespace fs = std::filesystem;

bool looks_like_frame(const fs::directory_entry& entry) {
  try {
    return entry.is_regular_file() && has_frame_signature(entry.path());
  } catch (const InputError&) {
    return true;  // reading it will say what is wrong
  }
}

std::vector<fs::path> frames_in(const fs::path& folder) {
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (looks_like_frame(entry)) files.push_back(entry.path());
  }
  if (files.empty()) throw InputError(folder, "this folder holds no frames");
  std::ranges::sort(files);
  return files;
}

// The same for a label and for its data file.
fs::path product_of(const fs::path& file) {
  fs::path name = internal::lower_case(file.filename().string());
  if (name.extension() == ".gz") name = name.stem();
  for (const char* part : {".lbl", ".img", ".xml", ".lblx"}) {
    if (name.extension() == part) name.replace_extension(".product");
  }
  const fs::path whole = fs::absolute(file).lexically_normal();
  return name.extension() == ".product" ? whole.parent_path() / name : whole;
}

}  // namespace

std::vector<fs::path> list_frames(const std::vector<fs::path>& given) {
  std::vector<fs::path> files;
  std::set<fs::path> products;
  for (const fs::path& path : given) {
    std::error_code unreadable;
    for (const fs::path& file :
         fs::is_directory(path, unreadable) ? frames_in(path) : std::vector{path}) {
      if (file.empty() || products.insert(product_of(file)).second) files.push_back(file);
    }
  }
  return files;
}

void for_each_frame(const std::vector<fs::path>& files, Console& console,
                    const std::function<std::function<void()>(const fs::path&)>& work) {
  using Rest = std::function<void()>;
  Progress progress(console, "frames", files.size());
  std::size_t next = 0;
  const auto deal = [&](tbb::flow_control& control) {
    if (next == files.size()) control.stop();
    return next++;
  };
  // Isolated, so that a thread waiting inside one frame does not start on another.
  const auto process = [&](std::size_t k) {
    return tbb::this_task_arena::isolate([&] { return work(files[k]); });
  };
  const auto collect = [&](const Rest& rest) {
    rest();
    progress.advance();
  };
  const std::size_t threads =
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  tbb::parallel_pipeline(
      2 * threads, tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order, deal) &
                       tbb::make_filter<std::size_t, Rest>(tbb::filter_mode::parallel, process) &
                       tbb::make_filter<Rest, void>(tbb::filter_mode::serial_in_order, collect));
}

}  // namespace cometnav::cli
