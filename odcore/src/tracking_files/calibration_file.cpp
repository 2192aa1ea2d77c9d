// DSN media calibrations (820-013, TRK-2-23): commands of clauses like NAME(arguments), each ended
// by a full stop, over any number of lines; "#" opens a comment.
#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/ccsds.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/odcore/tracking_data.hpp"

namespace cometnav {
namespace {

// By name, in upper case and without spaces.
using CspClauses = std::map<std::string, std::string>;

[[noreturn]] void reject_clause(const std::string& name, const std::string& arguments,
                                std::string_view expected) {
  throw InputError(fmt::format("found {}, expected {}",
                               internal::quoted_excerpt(name + '(' + arguments + ')'), expected));
}

std::vector<double> csp_numbers(const std::string& name, const std::string& arguments,
                                std::string_view separators) {
  std::vector<double> numbers;
  for (std::size_t at = 0; at <= arguments.size();) {
    const std::size_t end = std::min(arguments.find_first_of(separators, at), arguments.size());
    const auto number = internal::parse_number(arguments.substr(at, end - at));
    if (!number || numbers.size() == 100) reject_clause(name, arguments, "up to 100 numbers");
    numbers.push_back(*number);
    at = end + 1;
  }
  return numbers;
}

// YY/MM/DD,HH:MM:SS.SSS in UTC, with as much of the time of day as is needed.
Epoch csp_time(const std::string& name, const std::string& arguments) {
  std::vector<double> parts = csp_numbers(name, arguments, "/,:");
  if (parts.size() < 3 || parts.size() > 6) reject_clause(name, arguments, "YY/MM/DD,HH:MM:SS");
  parts.resize(6);
  if (parts[0] < 100) parts[0] += parts[0] < 69 ? 2000 : 1900;
  return Epoch::parse(fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:09.6f}", parts[0], parts[1],
                                  parts[2], parts[3], parts[4], parts[5]),
                      TimeScale::utc);
}

int csp_integer(const std::string& name, const std::string& arguments, std::size_t skipped = 0) {
  const std::int64_t number = internal::parse_integer(arguments.substr(skipped)).value_or(-1);
  if (number < 0 || number > 9999) reject_clause(name, arguments, "a number from 0 to 9999");
  return static_cast<int>(number);
}

void read_csp_clause(const std::string& name, const std::string& arguments,
                     MediaCalibration& calibration) {
  using Medium = MediaCalibration::Medium;
  if (name == "ADJUST") {
    if (arguments != "ALL" && arguments != "DOPRNG")
      reject_clause(name, arguments, "ALL or DOPRNG");
  } else if (name == "MODEL") {
    const std::map<std::string, Medium> media{
        {"DRYNUPART", Medium::dry}, {"WETNUPART", Medium::wet}, {"CHPART", Medium::ionosphere}};
    if (!media.contains(arguments))
      reject_clause(name, arguments, "DRY NUPART, WET NUPART or CHPART");
    calibration.medium = media.at(arguments);
  } else if (name == "BYNRMPOW" || name == "BYDNRMPOW" || name == "BYCONST" || name == "BYDCONST") {
    calibration.coefficients = csp_numbers(name, arguments, ",");
  } else if (name == "BYTRIG" || name == "BYDTRIG") {
    calibration.form = MediaCalibration::Form::fourier;
    calibration.coefficients = csp_numbers(name, arguments, ",");
    if (calibration.coefficients.size() % 2 != 0 || calibration.coefficients[0] <= 0)
      reject_clause(name, arguments, "a period, a mean, and pairs of cosine and sine terms");
  } else if (name == "FROM" || name == "AFTER") {
    calibration.from = csp_time(name, arguments);
  } else if (name == "TO" || name == "BEFORE") {
    calibration.to = csp_time(name, arguments);
  } else if (name == "DSN") {
    calibration.whole_complex = arguments.starts_with('C');
    calibration.site = csp_integer(name, arguments, calibration.whole_complex ? 1 : 0);
  } else if (name == "SCID") {
    calibration.spacecraft = csp_integer(name, arguments);
  } else {
    reject_clause(name, arguments,
                  "ADJUST, BY NRMPOW, TRIG or CONST, MODEL, FROM, TO, DSN or SCID");
  }
}

MediaCalibration csp_calibration(const CspClauses& clauses) {
  MediaCalibration calibration{.from = Epoch::parse("1960-01-01", TimeScale::utc),
                               .to = Epoch::parse("2200-01-01", TimeScale::utc)};
  for (const auto& [name, arguments] : clauses) read_csp_clause(name, arguments, calibration);
  for (const char* name : {"ADJUST", "MODEL", "DSN"}) {
    if (!clauses.contains(name)) throw InputError(fmt::format("the command has no {}", name));
  }
  if (calibration.coefficients.empty()) throw InputError("the command has no BY");
  const bool starts = clauses.contains("FROM") || clauses.contains("AFTER");
  const bool ends = clauses.contains("TO") || clauses.contains("BEFORE");
  const bool fourier = calibration.form == MediaCalibration::Form::fourier;
  if (calibration.to <= calibration.from ||
      (calibration.coefficients.size() > 1 && !(starts && (ends || fourier)))) {
    throw InputError("expected a FROM, and a later TO");
  }
  return calibration;
}

// The clauses of a whole command, or nothing if its full stop is still to come.
std::optional<CspClauses> take_csp_command(std::string& text) {
  const std::size_t stop = text.find(").");
  if (stop == std::string::npos) return std::nullopt;
  CspClauses clauses;
  for (std::size_t at = 0; at < stop;) {
    const std::size_t open = text.find('(', at);
    const std::size_t close = text.find(')', at);
    if (open > close ||
        !clauses.emplace(text.substr(at, open - at), text.substr(open + 1, close - open - 1))
             .second) {
      throw InputError("found " + internal::quoted_excerpt(text.substr(at)) +
                       ", expected each clause once, as NAME(...), and then a full stop");
    }
    at = close + 1;
  }
  text.erase(0, stop + 2);
  return clauses;
}

std::string squeezed_csp_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  std::string squeezed;
  for (const std::string_view word :
       internal::split_words(line.substr(0, line.find_first_of("#\x1A"))))
    squeezed += internal::upper_case(word);
  return squeezed;
}

}  // namespace

bool is_media_calibration_file(const std::filesystem::path& file) {
  const std::string head = internal::decode_text(internal::read_head(file, 16'384));
  for (std::string_view rest = head; !rest.empty();) {
    if (const std::string line = squeezed_csp_line(rest); !line.empty())
      return line.starts_with("ADJUST(");
  }
  return false;
}

std::vector<MediaCalibration> read_media_calibrations(const std::filesystem::path& file) {
  const std::string text = internal::read_text(file, std::size_t{256} << 20);
  std::vector<MediaCalibration> calibrations;
  std::string pending;
  int first_line = 1;
  try {
    std::string_view rest = text;
    for (int line = 1; !rest.empty(); ++line) {
      if (pending.empty()) first_line = line;
      pending += squeezed_csp_line(rest);
      if (pending.size() > 4096) throw InputError("expected a command of at most 4096 characters");
      while (const auto clauses = take_csp_command(pending)) {
        // These are for the line of sight to a quasar.
        const bool vlbi = clauses->contains("ADJUST") && clauses->at("ADJUST").ends_with("VLBI");
        if (!vlbi && !clauses->contains("QUASAR"))
          calibrations.push_back(csp_calibration(*clauses));
      }
    }
    if (!pending.empty()) {
      throw InputError("found " + internal::quoted_excerpt(pending) +
                       ", expected an ADJUST command that ends in a full stop");
    }
  } catch (const InputError& error) {
    throw InputError(file, fmt::format("line {}", first_line), error.what());
  }
  if (calibrations.empty()) throw InputError(file, "found no ADJUST command for Doppler or range");
  return calibrations;
}

}  // namespace cometnav
