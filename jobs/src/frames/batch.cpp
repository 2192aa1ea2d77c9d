#include "frames/batch.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include <fmt/format.h>
#include <tbb/global_control.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/text.hpp"

#include "files/extension.hpp"

namespace cometnav::jobs {
namespace {

namespace fs = std::filesystem;

bool looks_like_frame(const fs::directory_entry& entry) {
  try {
    return entry.is_regular_file() && has_frame_signature(entry.path());
  } catch (const InputError&) {
    return true;  // reading it will say what is wrong
  }
}

void drop_browse_pictures(std::vector<fs::path>& files) {
  std::set<std::string> labelled;
  for (const fs::path& file : files) {
    if (has_extension(file, {".lbl", ".xml", ".lblx"}))
      labelled.insert(internal::lower_case(file.stem().string()));
  }
  std::erase_if(files, [&](const fs::path& file) {
    return has_extension(file, {".png", ".tif", ".tiff", ".jpg", ".jpeg"}) &&
           labelled.contains(internal::lower_case(file.stem().string()));
  });
}

std::vector<fs::path> frames_in(const fs::path& folder, bool labels_first) {
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (looks_like_frame(entry)) files.push_back(entry.path());
  }
  if (files.empty()) throw InputError(folder, "this folder holds no frames");
  if (labels_first) drop_browse_pictures(files);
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

std::vector<fs::path> list_frames(const std::vector<fs::path>& given, bool labels_first) {
  std::vector<fs::path> files;
  std::set<fs::path> products;
  for (const fs::path& path : given) {
    std::error_code unreadable;
    for (const fs::path& file :
         fs::is_directory(path, unreadable) ? frames_in(path, labels_first) : std::vector{path}) {
      if (file.empty() || products.insert(product_of(file)).second) files.push_back(file);
    }
  }
  return files;
}

std::string FrameFailure::message() const {
  return bad_input && reason.find(name) != std::string::npos ? reason : name + ": " + reason;
}

std::string why_all_failed(const std::vector<FrameFailure>& failures,
                           const std::string& of_a_batch) {
  return failures.size() == 1 ? failures[0].message() : of_a_batch;
}

FrameVerdict claim_frame_name(FrameFiles& known, const std::string& name, const fs::path& file) {
  const auto [entry, is_new] = known.try_emplace(name, file);
  if (is_new) return std::nullopt;
  return FrameFailure{name,
                      fmt::format("{} has the same name as {}; rename one of them", file.string(),
                                  entry->second.string()),
                      true};
}

std::vector<FrameFailure> for_each_frame(const std::vector<fs::path>& files, Monitor& monitor,
                                         const std::function<FrameRest(const fs::path&)>& work) {
  Progress progress(monitor, "frames", files.size());
  std::size_t next = 0;
  const auto deal = [&](tbb::flow_control& control) {
    if (next == files.size()) control.stop();
    return next++;
  };
  // Only numbers go down the pipeline, which leaks what it holds when it is cancelled.
  std::vector<FrameRest> rests(files.size());
  // Isolated, so that a thread waiting inside one frame does not start on another.
  const auto process = [&](std::size_t k) {
    try {
      rests[k] = tbb::this_task_arena::isolate([&] { return work(files[k]); });
    } catch (const std::exception& error) {  // whatever it is, the other frames go on
      rests[k] = [failure = FrameFailure{files[k].stem().string(), error.what(), true}] {
        return failure;
      };
    }
    return k;
  };
  std::vector<FrameFailure> failures;
  const auto collect = [&](std::size_t k) {
    if (FrameVerdict failure = std::exchange(rests[k], nullptr)()) {
      failure->file = files[k];
      failure->reason = monitor.reworded(failure->reason);
      if (files.size() > 1) monitor.warn_naming_frame(failure->message(), failure->name);
      failures.push_back(*std::move(failure));
    }
    progress.advance();
  };
  const std::size_t threads =
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  tbb::parallel_pipeline(
      2 * threads,
      tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order, deal) &
          tbb::make_filter<std::size_t, std::size_t>(tbb::filter_mode::parallel, process) &
          tbb::make_filter<std::size_t, void>(tbb::filter_mode::serial_in_order, collect));
  if (std::ranges::count_if(failures, &FrameFailure::bad_input) == std::ssize(files))
    throw InputError(why_all_failed(failures, "no frame could be used"));
  return failures;
}

}  // namespace cometnav::jobs
