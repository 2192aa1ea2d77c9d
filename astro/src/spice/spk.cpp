// The SPK types, after NAIF's SPK Required Reading. Segments hold km and km/s.
#include <numbers>

#include "cometnav/internal/two_body.hpp"

#include "spice/segments.hpp"

namespace cometnav::spice {
namespace {

constexpr std::size_t most_differences = 32;

enum class StateRule { lagrange, hermite, hermite_apart };

ValueAndRate<3> interpolate_states(const Words& packets, const Window& window, StateRule rule) {
  const std::size_t size = rule == StateRule::hermite_apart ? 12 : 6;
  const auto column = [&](std::size_t offset) {
    return [&, offset](std::size_t i) {
      return packets.vector<3>((window.first() + i) * size + offset);
    };
  };
  if (rule == StateRule::lagrange) {
    return {window.lagrange<3>(column(0)).value, window.lagrange<3>(column(3)).value};
  }
  ValueAndRate<3> state = window.hermite<3>(column(0), column(3));
  if (rule == StateRule::hermite_apart) state.rate = window.hermite<3>(column(6), column(9)).value;
  return state;
}

std::size_t window_size(const Words& data) {
  return Words::count(data.from_end(2), 0, data.size()) + 1;
}

// Types 8 and 12: states; start, step, window size less one, count.
ValueAndRate<3> even_states_at(const Words& data, const Instant& time, StateRule rule) {
  const std::size_t count = data.count_from_end(1);
  data.require_size(6 * count + 4);
  return interpolate_states(
      data,
      Window::evenly_spaced(data.from_end(4), data.from_end(3), count, window_size(data), time),
      rule);
}

// Types 9 and 13: states, epochs, directory; window size less one, count.
ValueAndRate<3> uneven_states_at(const Words& data, const Instant& time, StateRule rule) {
  const std::size_t count = data.count_from_end(1);
  data.require_size(7 * count + directory_size(count) + 2);
  return interpolate_states(
      data, Window::shifted(data.part(6 * count, count), window_size(data), time), rule);
}

// Type 18, and a mini-segment of 19: packets, epochs, directory; subtype, window size, count.
ValueAndRate<3> packets_at(const Words& data, const Instant& time) {
  constexpr std::array rules = {StateRule::hermite_apart, StateRule::lagrange, StateRule::hermite};
  const std::size_t count = data.count_from_end(1);
  const StateRule rule = rules[Words::count(data.from_end(3), 0, 2)];
  const std::size_t size = rule == StateRule::hermite_apart ? 12 : 6;
  data.require_size((size + 1) * count + directory_size(count) + 3);
  const std::size_t nodes = Words::count(data.from_end(2), 1, Window::most_nodes);
  return interpolate_states(data, Window::clipped(data.part(size * count, count), nodes, time),
                            rule);
}

// A record holds an epoch, steps g, a state (x, vx, y, ...), differences d for each axis, and how
// many of them count. The acceleration t after the epoch is the sum of d[j] p[j](t), with p[0] = 1
// and p[j + 1] = p[j] (t + g[j - 1]) / g[j], g[-1] = 0. Each p is integrated power by power.
ValueAndRate<3> integrate_differences(const Words& record, std::size_t room, const Instant& time) {
  const double t = time.since(record[0]);
  std::array<std::size_t, 3> orders{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    orders[axis] = Words::count(record.from_end(3 - axis), 0, room);
  }
  std::array<double, most_differences + 1> powers{1};  // of p[j](s t), in s
  ValueAndRate<3> sum;
  for (std::size_t j = 0; j < std::max({orders[0], orders[1], orders[2]}); ++j) {
    if (j > 0) {
      const double shift = j > 1 ? record[j - 1] : 0;
      for (std::size_t k = j; k > 0; --k) {
        powers[k] = (powers[k] * shift + powers[k - 1] * t) / record[j];
      }
      powers[0] *= shift / record[j];
    }
    double once = 0;
    double twice = 0;
    for (std::size_t k = 0; k <= j; ++k) {
      once += powers[k] / static_cast<double>(k + 1);
      twice += powers[k] / static_cast<double>((k + 1) * (k + 2));
    }
    for (int axis = 0; axis < 3; ++axis) {
      const double difference = j < orders[axis] ? record[7 + (axis + 1) * room + j] : 0;
      sum.rate(axis) += once * difference;
      sum.value(axis) += twice * difference;
    }
  }
  const Eigen::Matrix<double, 2, 3> start = record.vector<6>(1 + room).reshaped(2, 3);
  return {start.row(0).transpose() + t * (start.row(1).transpose() + t * sum.value),
          start.row(1).transpose() + t * sum.rate};
}

// Types 1 and 21: records, the last epoch of each, directory; for 21 the room in a table; count.
ValueAndRate<3> differences_at(const Words& data, const Instant& time, bool extended) {
  const std::size_t count = data.count_from_end(1);
  const std::size_t room = extended ? Words::count(data.from_end(2), 1, most_differences) : 15;
  const std::size_t size = 4 * room + 11;
  const Words ends = data.part(size * count, count);
  std::size_t index = count_until(ends, time);
  if (index == count || (index > 0 && time.since(ends[index - 1]) == 0)) --index;
  return integrate_differences(data.part(index * size, size), room, time);
}

// Type 5: states, epochs, directory; GM, count. The states on either side are each carried along
// their conic, and a cosine weight passes from the one to the other.
ValueAndRate<3> conics_at(const Words& data, const Instant& time) {
  const std::size_t count = data.count_from_end(1);
  const Words epochs = data.part(6 * count, count);
  const double gm_km3_s2 = data.from_end(2);
  if (data.size() > 7 * count + count / 100 + 2 || data.size() < 7 * count + 2 ||
      !(gm_km3_s2 > 0)) {
    throw Damage{"its count does not fit its length, or its GM is not above zero"};
  }
  const auto carried = [&](std::size_t i) {
    const Trajectory::State km =
        TwoBodyArc(gm_km3_s2, {data.vector<3>(6 * i), data.vector<3>(6 * i + 3)},
                   time.since(epochs[i]))
            .state();
    return ValueAndRate<3>{km.position_m, km.velocity_m_s};
  };
  const std::size_t after = count_until(epochs, time);
  if (after == 0 || after == count) return carried(after == 0 ? 0 : count - 1);
  const ValueAndRate<3> first = carried(after - 1);
  const ValueAndRate<3> second = carried(after);
  const double phase_rate = std::numbers::pi / (epochs[after] - epochs[after - 1]);
  const double phase = phase_rate * time.since(epochs[after - 1]);
  const double weight = (1 + std::cos(phase)) / 2;
  const Eigen::Vector3d apart = first.value - second.value;
  return {second.value + weight * apart, second.rate + weight * (first.rate - second.rate) -
                                             phase_rate * std::sin(phase) / 2 * apart};
}

ValueAndRate<3> state_in_km(const Segment& segment, const Instant& time) {
  const Words& data = segment.data;
  switch (segment.type) {
    case 1:
    case 21:
      return differences_at(data, time, segment.type == 21);
    case 2:
    case 3:
      return chebyshev_at(data, time, segment.type == 3);
    case 5:
      return conics_at(data, time);
    case 8:
      return even_states_at(data, time, StateRule::lagrange);
    case 9:
      return uneven_states_at(data, time, StateRule::lagrange);
    case 12:
      return even_states_at(data, time, StateRule::hermite);
    case 13:
      return uneven_states_at(data, time, StateRule::hermite);
    case 14:
      return uneven_chebyshev_at(data, time);
    case 18:
      return packets_at(data, time);
    case 19:
      return packets_at(mini_segment_at(data, time), time);
    default:
      reject_type(segment, KernelKind::spk, "1, 2, 3, 5, 8, 9, 12, 13, 14, 18, 19 and 21");
  }
}

}  // namespace

Trajectory::State spk_state(const Segment& segment, const Instant& tdb_s) try {
  const ValueAndRate<3> km = state_in_km(segment, tdb_s);
  Trajectory::State state{kilometre_m * km.value, kilometre_m * km.rate};
  if (!std::isfinite(state.position_m.sum() + state.velocity_m_s.sum())) {
    throw Damage{"it gives a state that is not finite"};
  }
  return state;
} catch (const Damage& damage) {
  reject_damaged(segment, damage);
}

}  // namespace cometnav::spice
