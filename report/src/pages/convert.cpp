#include "cometnav/jobs/convert.hpp"

#include <algorithm>

#include "cometnav/jobs/summary.hpp"

#include "html/report.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

Html table_of_objects(const Json& objects) {
  std::vector<std::string> keys;
  for (const Json& object : objects) {
    for (const auto& item : object.items()) {
      if (std::ranges::find(keys, item.key()) == keys.end()) keys.push_back(item.key());
    }
  }
  std::vector<Row> rows;
  for (const Json& object : objects) {
    Row& row = rows.emplace_back();
    for (const std::string& key : keys) {
      const Json cell = object.value(key, Json(""));
      row.emplace_back(cell.is_string() ? cell.get<std::string>() : cell.dump());
    }
  }
  for (std::string& key : keys) std::ranges::replace(key, '_', ' ');
  return table({keys.begin(), keys.end()}, rows);
}

}  // namespace

void write_report(const ConvertResult& result, const std::filesystem::path& folder) {
  if (!result.found()) return;
  Report page(folder / "report.html", "Conversion",
              result.source.filename().string() + " to " + result.name);
  page.append(section(result.tracking ? "Series" : "Segments", table_of_objects(result.parts())));
  page.finish(warning_notices(result.warnings));
}

}  // namespace cometnav::report
