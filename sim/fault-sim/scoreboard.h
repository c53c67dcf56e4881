// The scoreboard of templates/campaign-bench.v.hbs, for every lane.
#pragma once
#include <algorithm>

#include "lanes.h"

struct Scoreboard {
  static constexpr int kAlarmCycles = 8;

  void clear(Lanes lanes) {
    for (Lanes* flag : {&silent, &wrong, &corrected, &errored, &finished}) *flag &= ~lanes;
    for (Lanes& waited : unanswered) waited &= ~lanes;
    eachLane(lanes, [&](int lane) { errorAt[lane] = errorBits[lane] = finishedAt[lane] = 0; });
  }

  // What the ports show in a cycle.
  void see(uint32_t cycle, Lanes error, Lanes wasCorrected, Lanes complete) {
    eachLane(error & ~errored, [&](int lane) { errorAt[lane] = cycle + 1; });
    eachLane(complete & ~finished, [&](int lane) { finishedAt[lane] = cycle; });
    errored |= error;
    corrected |= wasCorrected;
    finished |= complete;
  }

  // The lanes in which a wrong beat is waiting for its alarm.
  Lanes pending() const {
    Lanes lanes{};
    for (const Lanes& waited : unanswered) lanes |= waited;
    return lanes;
  }

  void clock(Lanes takesWrong, Lanes strays, Lanes error) {
    const Lanes starts = takesWrong & ~pending();
    wrong |= takesWrong;
    silent |= strays | (unanswered[kAlarmCycles - 1] & ~error);
    for (int waited = kAlarmCycles - 1; waited > 0; waited--) unanswered[waited] = unanswered[waited - 1] & ~error;
    unanswered[0] = starts & ~error & ~silent;
  }

  Lanes silent{}, wrong{}, corrected{}, errored{}, finished{};
  // By the cycles since that beat, less one.
  Lanes unanswered[kAlarmCycles] = {};
  uint32_t errorAt[kLanes] = {}, errorBits[kLanes] = {}, finishedAt[kLanes] = {};
};
