// The summary, tables and report of `lander contacts`.
#pragma once

#include <filesystem>

#include "cometnav/lander/forecast.hpp"

#include "program/result.hpp"

namespace cometnav::cli {

Result forecast_summary(const Forecast& forecast);
void write_forecast(const std::filesystem::path& folder, const SiteScenario& scenario,
                    const Forecast& forecast);

}  // namespace cometnav::cli
