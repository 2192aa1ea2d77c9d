#include "job.hpp"

#include <array>
#include <sstream>

#include <tbb/task_arena.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/finite_guard.hpp"
#include "cometnav/internal/result_set.hpp"
#include "cometnav/internal/staging.hpp"
#include "cometnav/internal/threads_option.hpp"

namespace cometnav::python {
namespace {

// In the order of Option::Member.
constexpr std::array kinds_of_option{"bool", "int",  "int",   "float", "int",   "float",
                                     "str",  "path", "paths", "time",  "vector"};
static_assert(kinds_of_option.size() == std::variant_size_v<jobs::Option::Member>);

py::object record_of(const jobs::Option& option) {
  const py::object usual = std::visit(
      []<typename Value>(const Value* value) -> py::object {
        if constexpr (std::is_arithmetic_v<Value>) return py::cast(*value);
        if constexpr (std::is_same_v<Value, std::string>)
          return value->empty() ? py::none() : py::cast(*value);
        return py::none();
      },
      option.member());
  return record("Option", "keyword"_a = keyword_of(option),
                "kind"_a = kinds_of_option.at(option.member().index()), "unit"_a = option.unit(),
                "default"_a = usual, "help"_a = option.help(),
                "is_positional"_a = !option.label().empty(),
                "is_required"_a = option.is_required());
}

AnyJob job_named(const std::string& name) {
  for (const auto make : job_makers()) {
    if (AnyJob job = make(); job.declared.name == name) return job;
  }
  throw InputError("there is no job named " + name);
}

void set_up(AnyJob& job, const py::dict& values, const py::dict& frames, py::handle out) {
  set_options(job.declared.options, values);
  if (!frames.empty() && job.reading == nullptr) throw py::type_error("this job takes no frames");
  for (const auto& [name, frame] : frames)
    job.reading->held[name.cast<std::string>()] = frame.cast<std::shared_ptr<Frame>>();
  if (job.checkpoint_folder != nullptr && !out.is_none())
    *job.checkpoint_folder = path_from(out, "out");
}

template <typename Work>
AnyResult on_threads(std::optional<int> threads, const Work& work) {
  jobs::threads_option(threads).check();
  return without_gil([&] { return threads ? tbb::task_arena(*threads).execute(work) : work(); });
}

AnyResult run_job(const AnyJob& job, Watcher& watcher, std::optional<int> threads) {
  AnyResult result = on_threads(threads, [&] { return job.run(watcher); });
  result.inputs = input_files(job.declared.options);
  for (jobs::InputFile& file : result.inputs) file.path = std::filesystem::absolute(file.path);
  result.may_write = job.declared.may_write;
  return result;
}

AnyResult solve_run(const OrbitRun& run, const py::dict& values, Watcher& watcher,
                    std::optional<int> threads) {
  jobs::OdJob job;
  jobs::Declaration declared = declare(job);
  set_options(declared.options, values);
  AnyResult result = on_threads(threads, [&] {
    jobs::OdResult solved = jobs::solve(run, watcher);
    solved.kernel_ids = job.kernel_ids;
    return any_result(std::move(solved));
  });
  result.may_write = std::move(declared.may_write);
  return result;
}

// As the program does: all the files or none, and never over an input. Returns where they went.
py::object publish(const AnyResult& any, py::handle given, Watcher& watcher) {
  if (!any.write) throw InputError("this result has no files to write");
  const std::filesystem::path folder = path_from(given, "folder");
  const std::string subfolder = without_gil([&] {
    jobs::ResultSet files(folder, any.inputs, any.may_write);
    files.make_folder();
    any.write_report(jobs::staging_folder_in(folder));
    any.write(jobs::staging_folder_in(folder), watcher);
    jobs::Monitor monitor(watcher);
    monitor.throw_if_cancelled();
    return files.publish(any.result->found(), monitor);
  });
  return path_of(folder / subfolder);
}

py::dict tables_of(const AnyResult& any) {
  struct Texts : jobs::TableSink {
    std::map<std::string, std::ostringstream> by_name;
    std::ostream& open(const std::string& name) override { return by_name[name]; }
  } sink;
  if (any.write_tables) without_gil([&] { any.write_tables(sink); });
  py::dict texts;
  for (const auto& [name, text] : sink.by_name) texts[name.c_str()] = text_of(text.view());
  return texts;
}

void bind_result(py::module_& module) {
  py::class_<AnyResult>(module, "AnyResult")
      .def_property_readonly(
          "no_result_reason",
          [](const AnyResult& any) { return text_of(any.result->no_result_reason); })
      .def_property_readonly("warnings",
                             [](const AnyResult& any) {
                               py::list warnings;
                               for (const std::string& warning : any.result->warnings)
                                 warnings.append(text_of(warning));
                               return warnings;
                             })
      .def_property_readonly("run",
                             [](const AnyResult& any) {
                               return any.run != nullptr ? std::optional(*any.run) : std::nullopt;
                             })
      .def(
          "summary",
          [](const AnyResult& any, py::handle folder) {
            const jobs::Summary summary = any.summarise(path_from(folder, "folder"));
            return py::make_tuple(
                summary.json.dump(-1, ' ', false, jobs::Json::error_handler_t::replace),
                jobs::printable(summary.text.empty() ? jobs::outline(summary.json) : summary.text));
          })
      .def("tables", tables_of)
      .def("write_report",
           [](const AnyResult& any, py::handle given) {
             const std::filesystem::path folder = path_from(given, "folder");
             if (any.write_report) without_gil([&] { any.write_report(folder); });
           })
      .def("publish", publish)
      .def("remove_checkpoint", [](const AnyResult& any) {
        for (std::error_code ignored; const std::filesystem::path& file : any.spent_files)
          std::filesystem::remove(file, ignored);
      });
}

}  // namespace

void Watcher::progress(const std::string& stage, std::size_t done, std::size_t total) {
  const std::scoped_lock lock(mutex_);
  stage_ = stage;
  done_ = done;
  total_ = total;
}

void Watcher::warning(const jobs::Warning& warning) {
  const std::scoped_lock lock(mutex_);
  warnings_.push_back(jobs::as_published(warning.message));
}

py::tuple Watcher::poll() {
  const std::scoped_lock lock(mutex_);
  py::list warnings;
  for (const std::string& warning : std::exchange(warnings_, {})) warnings.append(text_of(warning));
  return py::make_tuple(text_of(stage_), done_, total_, warnings);
}

void bind_jobs(py::module_& module) {
  py::class_<Watcher>(module, "Watcher")
      .def(py::init())
      .def("cancel", &Watcher::cancel)
      .def("poll", &Watcher::poll);
  bind_result(module);
  py::class_<AnyJob>(module, "AnyJob")
      .def(py::init(&job_named))
      .def_property_readonly("summary", [](const AnyJob& job) { return job.declared.summary; })
      .def_readonly("writes", &AnyJob::writes)
      .def_property_readonly("options",
                             [](const AnyJob& job) {
                               py::list options;
                               for (const jobs::Option& option : job.declared.options)
                                 options.append(record_of(option));
                               return options;
                             })
      .def("set_up", set_up)
      .def("run", run_job);
  module.def("solve_run", solve_run);
  module.def("job_names", [] {
    std::vector<std::string> names;
    for (const auto make : job_makers()) names.push_back(make().declared.name);
    return names;
  });
}

}  // namespace cometnav::python
