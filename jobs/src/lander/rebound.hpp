#pragma once

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/rebound.hpp"

namespace cometnav::jobs {

ReboundResult find_rebounds(const ReboundJob& job, Monitor& monitor);

}  // namespace cometnav::jobs
