#include "spice/chains.hpp"

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "spice/dynamic_turn.hpp"

namespace cometnav::spice {
namespace {

constexpr std::size_t longest_chain = 32;

// ids[i] hangs on ids[i + 1], by segments[i] if a segment gives that link.
struct Chain {
  explicit Chain(int start) { ids[0] = start; }
  int end() const { return ids[links]; }

  std::array<int, longest_chain + 1> ids;
  std::array<const Segment*, longest_chain> segments;
  std::array<Turn, longest_chain> pointings;
  std::size_t links = 0;
};

struct Link {
  int parent = 0;
  const Segment* segment = nullptr;
  std::optional<Turn> pointing;  // a CK is evaluated to learn whether it covers the time
};

// Grows `a` until it ends or reaches the start of `b`, then `b` until it meets `a`, which is cut
// back to there. If they never meet, each ends where its data do.
template <typename Next>
bool join(Chain& a, Chain& b, const Next& next) {
  const auto grow = [&](Chain& chain) {
    const std::optional<Link> link = next(chain.end());
    if (!link) return false;
    if (chain.links == longest_chain) {
      throw InputError(
          fmt::format("the kernels define {} in a circle, by way of itself", chain.end()));
    }
    chain.segments[chain.links] = link->segment;
    if (link->pointing) chain.pointings[chain.links] = *link->pointing;
    chain.ids[++chain.links] = link->parent;
    return true;
  };
  while (a.end() != b.end() && grow(a)) continue;
  do {
    for (std::size_t i = 0; i <= a.links; ++i) {
      if (a.ids[i] != b.end()) continue;
      a.links = i;
      return true;
    }
  } while (grow(b));
  return false;
}

std::optional<Link> pointing_link(const Library& library, int instrument,
                                  const ClockReading& clock) {
  const std::span<const Segment> segments = library.ck.of(instrument);
  for (const double margin_s : {0.0, end_margin_s}) {
    const double margin = margin_s / clock.seconds_a_tick;
    for (std::size_t left = segments.size(); left > 0; --left) {
      const Segment* segment = &segments[left - 1];
      if (!clock.ticks.within(segment->first, segment->last, margin)) continue;
      if (const std::optional<Turn> turn = ck_turn(*segment, clock, margin_s)) {
        return Link{segment->frame, segment, turn};
      }
    }
  }
  return std::nullopt;
}

std::optional<Link> frame_link(const Chains& chains, int id, const Moment& moment) {
  const Library& library = *chains.library;
  const FrameDefinition* frame = library.frames.find(id);
  if (frame == nullptr) return std::nullopt;
  if (frame->parent != 0) return Link{frame->parent};
  if (frame->dynamic) return Link{frame->dynamic->parent()};
  if (frame->clock) return pointing_link(library, frame->class_id, frame->clock->reading(moment));
  if (frame->kind != FrameClass::pck) return std::nullopt;
  if (const Segment* segment = library.pck.covering(frame->class_id, moment.tdb_s)) {
    return Link{segment->frame, segment};
  }
  if (id == itrf93_id && chains.earth) return Link{j2000_id};
  if (frame->pole) return Link{frame->pole->frame()};
  return std::nullopt;
}

Turn turn_from_parent(const Chains& chains, const Chain& chain, std::size_t link,
                      const Moment& moment) {
  const FrameDefinition& frame = *chains.library->frames.find(chain.ids[link]);
  if (frame.parent != 0) return {frame.from_parent, Eigen::Vector3d::Zero()};
  if (frame.dynamic) return dynamic_turn(chains, frame, moment);
  if (frame.clock) return chain.pointings[link];
  if (chain.segments[link] != nullptr) return pck_turn(*chain.segments[link], moment.tdb_s);
  if (chain.ids[link] == itrf93_id && chains.earth) return chains.earth->at(moment.time);
  return frame.pole.value().at(moment.tdb_s);
}

Turn start_from_end(const Chains& chains, const Chain& chain, const Moment& moment) {
  Turn total{Eigen::Matrix3d::Identity(), Eigen::Vector3d::Zero()};
  for (std::size_t i = 0; i < chain.links; ++i) {
    const Turn link = turn_from_parent(chains, chain, i, moment);
    total.angular_velocity_rad_s += total.body_from_j2000 * link.angular_velocity_rad_s;
    total.body_from_j2000 *= link.body_from_j2000;
  }
  return total;
}

std::string why_no_rotation(const Library& library, int id, const Epoch& time) {
  const FrameDefinition* frame = library.frames.find(id);
  if (frame == nullptr) return fmt::format("no kernel defines the frame {}", id);
  const std::span<const Segment> segments =
      (frame->clock ? library.ck : library.pck).of(frame->class_id);
  if (!segments.empty() && (frame->clock || frame->kind == FrameClass::pck)) {
    const Clock* clock = frame->clock ? &*frame->clock : nullptr;
    return fmt::format("the kernels cover {} from {}", frame->name,
                       describe_coverage(coverage_of(segments, clock), time));
  }
  if (frame->clock) return fmt::format("no CK for {} ({}) is loaded", frame->name, frame->class_id);
  if (id == itrf93_id) return "ITRF93 needs a binary PCK of the Earth, or an IERS file";
  return frame->name + ": " + frame->lack;
}

// A chain that ends at a body with segments has met a gap. One that never began names a body that
// the kernels lack.
std::string why_no_state(const Library& library, const Chain& a, const Chain& b,
                         const Epoch& time) {
  std::string why;
  for (const int body : {a.end(), b.end()}) {
    if (library.spk.of(body).empty()) continue;
    why += fmt::format("{}the kernels cover {} from {}", why.empty() ? "" : "; ",
                       library.bodies.label(body),
                       describe_coverage(coverage_of(library.spk.of(body)), time));
  }
  if (!why.empty()) return why;
  if (a.end() == 0 || b.end() == 0) {
    return "no SPK for " + library.bodies.label(a.end() + b.end()) + " is loaded";
  }
  return fmt::format("no SPK is loaded that joins {} and {}", library.bodies.label(a.end()),
                     library.bodies.label(b.end()));
}

void add_turned(Trajectory::State& sum, const Turn& turn, const Trajectory::State& state) {
  const Eigen::Vector3d position_m = turn.body_from_j2000 * state.position_m;
  sum.position_m += position_m;
  sum.velocity_m_s +=
      turn.body_from_j2000 * state.velocity_m_s - turn.angular_velocity_rad_s.cross(position_m);
}

}  // namespace

Turn Chains::turn(int to_frame, int from_frame, const Moment& moment) const {
  Chain to(to_frame);
  Chain from(from_frame);
  if (!join(to, from, [&](int id) { return frame_link(*this, id, moment); })) {
    throw InputError(fmt::format(
        "no rotation from {} to {} at {} UTC; {}", library->frames.label(from_frame),
        library->frames.label(to_frame), moment.time.iso(TimeScale::utc),
        why_no_rotation(*library, to.end() == j2000_id ? from.end() : to.end(), moment.time)));
  }
  Turn total = start_from_end(*this, to, moment);
  if (from.links == 0) return total;
  const Turn back = start_from_end(*this, from, moment);
  total.body_from_j2000 *= back.body_from_j2000.transpose();
  total.angular_velocity_rad_s -= total.body_from_j2000 * back.angular_velocity_rad_s;
  return total;
}

Trajectory::State Chains::state(int target, int observer, int frame, const Moment& moment) const {
  Chain ahead(target);
  Chain behind(observer);
  const auto next = [&](int body) -> std::optional<Link> {
    const Segment* segment = library->spk.covering(body, moment.tdb_s);
    if (segment == nullptr) return std::nullopt;
    return Link{segment->centre, segment};
  };
  if (!join(ahead, behind, next)) {
    throw InputError(fmt::format("no state of {} from {} at {} UTC; {}",
                                 library->bodies.label(target), library->bodies.label(observer),
                                 moment.time.iso(TimeScale::utc),
                                 why_no_state(*library, ahead, behind, moment.time)));
  }
  // Links in J2000, as most are, are summed before they are turned.
  Trajectory::State sum;
  std::optional<Trajectory::State> in_j2000;
  for (const Chain* chain : {&ahead, &behind}) {
    const double sign = chain == &ahead ? 1 : -1;
    for (std::size_t i = 0; i < chain->links; ++i) {
      const Segment& segment = *chain->segments[i];
      const Trajectory::State stored = spk_state(segment, moment.tdb_s);
      const Trajectory::State link{sign * stored.position_m, sign * stored.velocity_m_s};
      if (segment.frame != frame && segment.frame != j2000_id) {
        add_turned(sum, turn(frame, segment.frame, moment), link);
        continue;
      }
      if (segment.frame != frame && !in_j2000) in_j2000.emplace();
      Trajectory::State& part = segment.frame == frame ? sum : *in_j2000;
      part.position_m += link.position_m;
      part.velocity_m_s += link.velocity_m_s;
    }
  }
  if (in_j2000) add_turned(sum, turn(frame, j2000_id, moment), *in_j2000);
  return sum;
}

}  // namespace cometnav::spice
