#include "spice/interpolation.hpp"

namespace cometnav::spice {
namespace {

// Of `count` things, for any `index`: not a number gives the first.
std::size_t clamped_index(double index, std::size_t count) {
  return index > 0 ? static_cast<std::size_t>(std::min(index, static_cast<double>(count - 1))) : 0;
}

// Clenshaw's recurrence and its derivative, for three series that lie one after the other.
ValueAndRate<3> chebyshev_sum(const Words& series, std::size_t terms, double x) {
  const auto term = [&](std::size_t k) {
    return Eigen::Vector3d(series[k], series[terms + k], series[2 * terms + k]);
  };
  ValueAndRate<3> next;
  ValueAndRate<3> after;
  for (std::size_t k = terms - 1; k > 0; --k) {
    const ValueAndRate<3> now{term(k) + (2 * x * next.value - after.value),
                              2 * next.value + (2 * x * next.rate - after.rate)};
    after = next;
    next = now;
  }
  return {term(0) + (x * next.value - after.value), next.value + (x * next.rate - after.rate)};
}

// A record is a middle, a half length and the series.
ValueAndRate<3> chebyshev_record_at(const Words& record, const Instant& time, bool rates_stored) {
  const std::size_t terms = (record.size() - 2) / (rates_stored ? 6 : 3);
  const double x = time.since(record[0]) / record[1];
  if (!(std::abs(x) < 1.01)) throw Damage{"its records do not cover the times that it claims"};
  const ValueAndRate<3> sum = chebyshev_sum(record.part(2, 3 * terms), terms, x);
  if (!rates_stored) return {sum.value, sum.rate / record[1]};
  return {sum.value, chebyshev_sum(record.part(2 + 3 * terms, 3 * terms), terms, x).value};
}

}  // namespace

std::size_t count_until(const Words& epochs, const Instant& time) {
  std::size_t low = 0;
  for (std::size_t high = epochs.size(); low < high;) {
    const std::size_t middle = (low + high) / 2;
    if (time.since(epochs[middle]) >= 0) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

// Records; then start, length, record size, record count.
ValueAndRate<3> chebyshev_at(const Words& data, const Instant& time, bool rates_stored) {
  const std::size_t count = data.count_from_end(1);
  const std::size_t size = Words::count(data.from_end(2), rates_stored ? 8 : 5, data.size());
  data.require_size(count * size + 4);
  const std::size_t index = clamped_index(time.since(data.from_end(4)) / data.from_end(3), count);
  return chebyshev_record_at(data.part(index * size, size), time, rates_stored);
}

// A generic segment ends with 17 words that say where its parts are. Each record has a start time
// in one part, and lies in another, after some words of its own that are not needed.
ValueAndRate<3> uneven_chebyshev_at(const Words& data, const Instant& time) {
  constexpr std::size_t contents_size = 17;
  enum Item { starts_base = 5, records_base = 10, record_count, record_size = 14, record_offset };
  Words::count(data.from_end(1), contents_size, contents_size);
  const auto item = [&](Item which, std::size_t least) {
    return Words::count(data.from_end(contents_size - which), least, data.size());
  };
  const Words starts = data.part(item(starts_base, 0), item(record_count, 1));
  const std::size_t index = std::max<std::size_t>(count_until(starts, time), 1) - 1;
  const std::size_t size = item(record_size, 8);
  const std::size_t offset = item(record_offset, 0);
  return chebyshev_record_at(
      data.part(item(records_base, 0) + index * (offset + size) + offset, size), time, true);
}

template <typename Epochs>
Window::Window(std::size_t first, std::size_t size, const Epochs& epoch, const Instant& time)
    : first_(first), size_(size) {
  if (size > most_nodes) throw Damage{"it interpolates through more than 32 points"};
  PerNode nodes;
  for (std::size_t i = 0; i < size; ++i) {
    nodes[i] = epoch(first + i);
    since_[i] = time.since(nodes[i]);
    basis_[i] = 1;
    basis_rate_[i] = rate_at_node_[i] = 0;
  }
  const auto multiply = [this](std::size_t i, std::size_t other, double inverse_gap) {
    const double factor = since_[other] * inverse_gap;
    basis_rate_[i] = basis_rate_[i] * factor + basis_[i] * inverse_gap;
    basis_[i] *= factor;
    rate_at_node_[i] += inverse_gap;
  };
  for (std::size_t i = 1; i < size; ++i) {
    if (!(nodes[i] > nodes[i - 1])) throw Damage{"its epochs do not rise"};
    for (std::size_t j = 0; j < i; ++j) {
      const double inverse_gap = 1 / (nodes[i] - nodes[j]);
      multiply(i, j, inverse_gap);
      multiply(j, i, -inverse_gap);
    }
  }
}

Window Window::shifted(const Words& epochs, std::size_t size, const Instant& time) {
  size = std::min(size, epochs.size());
  std::size_t centre = count_until(epochs, time);
  if (size % 2 == 1 && centre > 0 &&
      (centre == epochs.size() || time.since(epochs[centre - 1]) < -time.since(epochs[centre]))) {
    --centre;
  }
  const std::size_t first = std::min(centre - std::min(centre, size / 2), epochs.size() - size);
  return {first, size, [&](std::size_t i) { return epochs[i]; }, time};
}

Window Window::evenly_spaced(double start, double step, std::size_t count, std::size_t size,
                             const Instant& time) {
  size = std::min(size, count);
  const double first = time.since(start) / step + 1 - static_cast<double>(size) / 2;
  return {clamped_index(first, count - size + 1), size,
          [&](std::size_t i) { return static_cast<double>(i) * step; },
          Instant{time.whole - start, time.rest}};
}

Window Window::clipped(const Words& epochs, std::size_t size, const Instant& time) {
  const std::size_t count = epochs.size();
  if (count == 0) throw Damage{"an interval has no epochs"};
  const std::size_t half = (size + 1) / 2;
  const std::size_t before =
      std::max<std::size_t>(std::min(count_until(epochs, time), count - 1), 1);
  const std::size_t first = before - std::min(before, half);
  return {first, std::min(before + half, count) - first, [&](std::size_t i) { return epochs[i]; },
          time};
}

// Mini-segments; their n + 1 bounds and a directory; n + 1 addresses; whether a bound belongs to
// the later interval; n.
Words mini_segment_bounds(const Words& data) {
  const std::size_t count = data.count_from_end(1) + 1;
  return data.part(data.size() - 2 - 2 * count - directory_size(count), count);
}

Words mini_segment_at(const Words& data, const Instant& time) {
  const std::size_t count = data.count_from_end(1);
  const Words addresses = data.part(data.size() - 2 - (count + 1), count + 1);
  const Words bounds = mini_segment_bounds(data);
  std::size_t index = std::clamp<std::size_t>(count_until(bounds, time), 1, count) - 1;
  if (data.from_end(2) == 0 && index > 0 && time.since(bounds[index]) == 0) --index;
  const std::size_t begin = Words::count(addresses[index], 1, data.size());
  return data.part(begin - 1, Words::count(addresses[index + 1], begin, data.size()) - begin);
}

}  // namespace cometnav::spice
