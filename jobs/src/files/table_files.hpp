#pragma once

#include <filesystem>
#include <list>

#include "cometnav/internal/files.hpp"
#include "cometnav/jobs/job.hpp"

namespace cometnav::jobs {

/// A CSV file for each of the result's tables. None appears unless all could be written.
template <typename Result>
void write_table_files(const Result& result, const std::filesystem::path& folder) {
  struct Folder : TableSink {
    std::filesystem::path path;
    std::list<internal::AtomicFile> files;

    std::ostream& open(const std::string& name) override {
      return files.emplace_back(path / (name + ".csv")).stream();
    }
  } sink;
  sink.path = folder;
  write_tables(result, sink);
  for (internal::AtomicFile& file : sink.files) file.finish();
  for (internal::AtomicFile& file : sink.files) file.commit();
}

}  // namespace cometnav::jobs
