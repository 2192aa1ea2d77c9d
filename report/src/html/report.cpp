#include "html/report.hpp"

#include <cerrno>

#include <unistd.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/unfinished_files.hpp"
#include "cometnav/internal/write_error.hpp"

#include "html/style.hpp"

namespace cometnav::report {

// The spool lies beside the report, since the temporary folder may be in memory, and has no name,
// so that not even a killed run leaves it behind.
Report::Report(std::filesystem::path file, std::string_view title, Html subtitle)
    : file_(std::move(file)), title_(title), subtitle_(std::move(subtitle)) {
  const int descriptor = internal::open_scratch_file(file_.parent_path());
  if (descriptor < 0) internal::refuse_writing(file_, errno);
  spool_.open("/dev/fd/" + std::to_string(descriptor),
              std::ios::in | std::ios::out | std::ios::binary);
  const int failure = errno;
  close(descriptor);
  if (!spool_) internal::refuse_writing(file_, failure);
}

void Report::append(const Html& fragment) {
  if (!(spool_ << fragment.markup() << std::flush)) internal::refuse_writing(file_, errno);
}

void Report::finish(const Html& summary) {
  internal::AtomicFile output(file_);
  std::ostream& out = output.stream();
  out << "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
         "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
         "<meta http-equiv=\"Content-Security-Policy\" "
         "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
      << "<title>" << title_.markup() << "</title>\n<style>" << style_sheet << "</style>\n</head>\n"
      << "<body>\n<header><div class=\"brand\">cometnav</div><h1>" << title_.markup() << "</h1><p>"
      << subtitle_.markup() << "</p></header>\n"
      << summary.markup() << "<main>\n";
  spool_.seekg(0);
  std::string chunk(std::size_t{1} << 16, '\0');
  while (spool_.read(chunk.data(), std::ssize(chunk)).gcount() > 0)
    out.write(chunk.data(), spool_.gcount());
  if (spool_.bad() || !spool_.eof()) internal::refuse_writing(file_, errno);
  spool_.clear();
  out << "</main>\n</body>\n</html>\n";
  output.commit();
}

}  // namespace cometnav::report
