#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "cometnav/photometry/light_curve.hpp"

namespace cometnav::period {

LightCurve read_curve_table(const std::filesystem::path& file, const LightCurveColumns& columns);
LightCurve read_damit_text(const std::filesystem::path& file, std::string_view text);
LightCurve read_damit_json(const std::filesystem::path& file, std::string_view text);
LightCurve read_alcdef(const std::filesystem::path& file, std::string_view text);

/// The lines of a text that are neither blank nor `#` comments, trimmed.
class CurveLines {
 public:
  /// `within` names the text in messages, if it is only a part of the file.
  CurveLines(std::filesystem::path file, std::string_view text, std::string within = {})
      : file_(std::move(file)), within_(std::move(within)), rest_(text) {}

  std::optional<std::string_view> next();
  std::optional<std::string_view> peek();
  /// Each throws an InputError that names the last line read.
  [[noreturn]] void reject(const std::string& cause) const;
  double number(std::string_view word, std::string_view expected) const;
  Epoch julian_date(std::string_view word) const;

 private:
  std::filesystem::path file_;
  std::string within_;
  std::string_view rest_;
  std::size_t line_ = 0;
};

bool is_julian_date(double value);
/// The first time becomes the origin.
void add_time(LightCurve& curve, const Epoch& time);
/// False for the likes of 99.99 and -999, which stand for no measurement.
bool is_measured_magnitude(double magnitude);
void add_magnitude(LightCurve& curve, double magnitude, double sigma_mag);

}  // namespace cometnav::period
