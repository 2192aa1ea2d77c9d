#include <algorithm>
#include <array>

#include <fmt/format.h>
#include <pugixml.hpp>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/input_limits.hpp"
#include "cometnav/internal/text.hpp"

#include "formats/labelled_data.hpp"
#include "formats/odl.hpp"
#include "metadata/metadata.hpp"
#include "missions/missions.hpp"

namespace cometnav::imaging {
namespace {

/// Namespace prefixes are the writer's choice, so names are compared without them.
std::string_view local_name(pugi::xml_node node) {
  const std::string_view name = node.name();
  return name.substr(name.find(':') + 1);
}

pugi::xml_node descendant(pugi::xml_node node, std::string_view name) {
  return node.find_node([name](pugi::xml_node inner) { return local_name(inner) == name; });
}

std::string text_within(pugi::xml_node node, std::string_view name) {
  return std::string(internal::trim(descendant(node, name).child_value()));
}

class Pds4Array {
 public:
  Pds4Array(std::filesystem::path file, pugi::xml_node root) : file_(std::move(file)) {
    for (const char* name : {"Array_2D_Image", "Array_3D_Image", "Array_2D_Map", "Array_2D",
                             "Array_3D_Spectrum", "Array_3D"}) {
      if (node_.empty()) node_ = descendant(root, name);
    }
    if (node_.empty()) throw InputError(file_, "the PDS4 label has no Array_2D_Image or the like");
  }

  std::string data_name() const {
    std::string name = text_within(node_.parent(), "file_name");
    if (name.empty()) throw InputError(file_, "the label lacks <file_name>");
    return name;
  }

  /// The layout of the first band; `bands` gets their number.
  RasterLayout layout(std::uint64_t& bands) const {
    RasterLayout layout;
    layout.type = sample_type();
    layout.offset_bytes = count(node_, "offset");
    layout.scale = number(node_, "scaling_factor").value_or(1);
    layout.offset = number(node_, "value_offset").value_or(0);
    read_special_constants(layout);

    std::vector<Axis> axes = read_axes();
    std::uint64_t step = layout.type.bytes;
    for (std::size_t k = axes.size(); k-- > 0;) {  // the last is the fastest
      axes[k].step_bytes = step;
      step *= axes[k].elements;
    }
    if (axes.size() == 3) {
      auto band = std::find_if(axes.begin(), axes.end(), [](const Axis& axis) {
        return axis.name != "line" && axis.name != "sample";
      });
      if (band == axes.end()) band = axes.begin();
      bands = band->elements;
      axes.erase(band);
    }
    layout.height = static_cast<std::int64_t>(axes[0].elements);
    layout.width = static_cast<std::int64_t>(axes[1].elements);
    layout.line_step_bytes = axes[0].step_bytes;
    layout.sample_step_bytes = axes[1].step_bytes;
    return layout;
  }

  std::optional<double> number(pugi::xml_node parent, std::string_view name) const {
    const std::string text = text_within(parent, name);
    if (text.empty()) return std::nullopt;
    if (const auto value = internal::parse_number(text)) return value;
    reject(name, text, "a number");
  }

 private:
  struct Axis {
    std::uint64_t sequence;
    std::string name;
    std::uint64_t elements;
    std::uint64_t step_bytes = 0;
  };

  [[noreturn]] void reject(std::string_view name, std::string_view found,
                           std::string_view expected) const {
    throw InputError(
        file_, fmt::format("<{}>", name),
        fmt::format("found {}, expected {}", internal::quoted_excerpt(found), expected));
  }

  std::uint64_t count(pugi::xml_node parent, std::string_view name,
                      std::uint64_t most = internal::largest_file_bytes) const {
    const std::string text = text_within(parent, name);
    const std::int64_t value = internal::parse_integer(text).value_or(-1);
    if (value < 0 || static_cast<std::uint64_t>(value) > most) {
      reject(name, text, fmt::format("a count up to {}", most));
    }
    return value;
  }

  std::vector<Axis> read_axes() const {
    std::vector<Axis> axes;
    for (const pugi::xml_node axis : node_.children()) {
      if (local_name(axis) != "Axis_Array") continue;
      axes.push_back({count(axis, "sequence_number"),
                      internal::lower_case(text_within(axis, "axis_name")),
                      count(axis, "elements", largest_frame_side_px)});
    }
    if (axes.size() != 2 && axes.size() != 3) {
      reject("Axis_Array", std::to_string(axes.size()), "2 or 3 of them");
    }
    std::sort(axes.begin(), axes.end(),
              [](const Axis& a, const Axis& b) { return a.sequence < b.sequence; });
    return axes;
  }

  /// Such as UnsignedByte, SignedMSB2 or IEEE754LSBSingle.
  SampleType sample_type() const {
    const std::string text = text_within(node_, "data_type");
    const std::string name = internal::lower_case(text);
    SampleType type{.bytes = 0, .big_endian = name.find("msb") != name.npos};
    if (name.starts_with("ieee754")) {
      type.kind = SampleKind::real;
      type.bytes = name.ends_with("single") ? 4 : name.ends_with("double") ? 8 : 0;
    } else if (name.starts_with("signed") || name.starts_with("unsigned")) {
      if (name.starts_with("signed")) type.kind = SampleKind::signed_integer;
      type.bytes = name.ends_with("byte") ? 1 : name.back() - '0';
    }
    if (!type.supported()) reject("data_type", text, "an integer or IEEE754 type");
    return type;
  }

  void read_special_constants(RasterLayout& layout) const {
    for (const char* name : {"missing_constant", "invalid_constant", "error_constant",
                             "unknown_constant", "not_applicable_constant"}) {
      const std::string text = internal::lower_case(text_within(node_, name));
      const std::string based = text.starts_with("0x") ? "16#" + text.substr(2) + "#" : text;
      if (const auto bits = parse_based_integer(based)) {
        layout.blank_bits.push_back(*bits);
      } else if (const auto value = internal::parse_number(text)) {
        layout.blank_values.push_back(*value);
      }
    }
    // Where this constant is a code below the data, it is no threshold.
    const auto high = internal::parse_number(text_within(node_, "high_instrument_saturation"));
    if (high && *high > 0) layout.saturated_value = high;
  }

  std::filesystem::path file_;
  pugi::xml_node node_;
};

/// The name of the observing system's part of one of these types.
std::string component_name(pugi::xml_node root, std::string_view type,
                           std::string_view other_type) {
  const auto is_wanted = [&](pugi::xml_node node) {
    if (local_name(node) != "Observing_System_Component") return false;
    const std::string stated = text_within(node, "type");
    return stated == type || stated == other_type;
  };
  return text_within(root.find_node(is_wanted), "name");
}

void describe_from_pds4(pugi::xml_node root, const Pds4Array& array, Frame& frame) {
  frame.target = text_within(descendant(root, "Target_Identification"), "name");
  const std::string instrument = component_name(root, "Instrument", "Instrument");
  recognise_mission(
      [&](const std::string& key) {
        if (key == "INSTRUMENT_HOST_NAME") return component_name(root, "Host", "Spacecraft");
        return key == "INSTRUMENT_NAME" ? instrument : "";
      },
      frame);
  if (frame.instrument.empty()) frame.instrument = instrument;
  if (text_within(root, "color_filter_array_state") == "Encoded") frame.is_colour_mosaic = true;
  const auto direction = [root](std::string_view name) {
    return internal::lower_case(text_within(root, name));
  };
  if (const std::string vertical = direction("vertical_display_direction"); !vertical.empty()) {
    frame.display = {vertical == "bottom to top",
                     direction("horizontal_display_direction") == "right to left"};
  }

  if (const std::optional<double> exposure = array.number(root, "exposure_duration")) {
    const std::string_view unit = descendant(root, "exposure_duration").attribute("unit").value();
    const auto size =
        std::find_if(duration_units.begin(), duration_units.end(),
                     [unit](const UnitSize& known) { return known.spelling == unit; });
    if (size != duration_units.end()) frame.exposure_s = *exposure * size->si;
  }
  const pugi::xml_node times = descendant(root, "Time_Coordinates");
  settle_times({read_time(frame, "start_date_time", text_within(times, "start_date_time")),
                read_time(frame, "stop_date_time", text_within(times, "stop_date_time")),
                frame.mission != nullptr ? frame.time : std::nullopt},  // its header knows better
               frame);
}

}  // namespace

Frame read_pds4(const LabelSource& source, std::string_view bytes) {
  if (bytes.size() > std::size_t{16} << 20)
    throw InputError(source.label_file, "the label is over 16 MiB, the limit");
  const std::string text = internal::decode_text(std::string(bytes));
  internal::check_xml_limits(source.label_file, text);
  pugi::xml_document document;
  const pugi::xml_parse_result parsed =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed) {
    const auto end = text.begin() + std::min(parsed.offset, std::ssize(text));
    throw InputError(source.label_file,
                     fmt::format("line {}", 1 + std::count(text.begin(), end, '\n')),
                     fmt::format("the XML is truncated or malformed: {}", parsed.description()));
  }
  const Pds4Array array(source.label_file, document);
  std::uint64_t bands = 1;
  Frame frame = read_labelled_data(source, array.data_name(), array.layout(bands));
  frame.format = "PDS4";
  if (bands > 1) frame.warnings.push_back(fmt::format("only the first of {} bands is read", bands));
  describe_from_pds4(document, array, frame);
  return frame;
}

}  // namespace cometnav::imaging
