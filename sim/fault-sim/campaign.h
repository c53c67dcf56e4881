// Runs trials in passes over the workload. Lane 0 is the clean run. A trial takes a free lane in the cycle of its first
// fault, as a copy of lane 0, and frees it once its outcome is known. Passes are repeated until no trial is left.
#pragma once
#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <vector>

#include "activations.h"
#include "player.h"
#include "scoreboard.h"
#include "systems.h"

class Campaign {
 public:
  // Flags with the descriptor from bit 8 on, the cycle of `error` plus 1, the size of the first error, the cycles taken, and then the named parts.
  static constexpr size_t kFixedWords = 4;

  Campaign(const Image& image, Trials trials, uint32_t horizon, bool useCheckpoints)
      : image_(image),
        trials_(std::move(trials)),
        horizon_(horizon),
        useCheckpoints_(useCheckpoints),
        circuit_(image),
        player_(image, circuit_),
        systems_(image, circuit_),
        resultWords_(kFixedWords + (image.named.size() + 31) / 32),
        results_((trials_.size() + 1) * resultWords_),
        snapshot_(circuit_.flipFlops() + image.named.size()) {
    for (const Cell& cell : image.cells)
      if (cell.isFlipFlop()) circuit_[cell.output] = broadcast(cell.powersUpHigh());
    player_.restore(std::vector<Place>(image.streams.size()));
    saveCheckpoint();
  }

  Words run() {
    Words twins(trials_.size()), firstSteps(trials_.size());
    for (size_t trial = 0; trial < twins.size(); trial++)
      if (trials_.first(trial) < trials_.ends[trial]) firstSteps[trial] = trials_.faults[trials_.first(trial)].step;
    if (useCheckpoints_) twins = runClean().collapse(image_, trials_, kSnapshotSteps);
    else std::iota(twins.begin(), twins.end(), 0);
    for (size_t trial = 0; trial < trials_.size(); trial++)
      if (twins[trial] == trial) waiting_[useCheckpoints_ ? trials_.faults[trials_.first(trial)].step : 0].push_back(trial);
    while (!waiting_.empty()) pass();

    Words results;
    for (size_t trial = 0; trial < twins.size(); trial++) {
      results.insert(results.end(), resultOf(twins[trial]), resultOf(twins[trial]) + resultWords_);
      results[trial * resultWords_] |= descriptors_[std::min<size_t>(firstSteps[trial], descriptors_.size() - 1)] << 8;
    }
    return results;
  }

 private:
  static constexpr size_t kCheckpointBytes = size_t{64} << 20;
  // The state is noted so often, to find a lane that has begun to repeat itself.
  static constexpr uint32_t kSnapshotSteps = 8;
  static constexpr uint32_t kCheckpointSteps = 8;

  struct Checkpoint {
    std::vector<bool> state;
    std::vector<Place> places;
    std::optional<System> system;
  };

  struct Running {
    uint32_t trial;
    // Its next fault, and the one past its last.
    size_t next, end;
  };

  uint32_t cleanTrial() const { return trials_.size(); }
  uint32_t* resultOf(size_t trial) { return &results_[trial * resultWords_]; }

  void saveCheckpoint() {
    checkpoints_.push_back({std::vector<bool>(circuit_.flipFlops()), player_.places(), systems_.clean()});
    for (size_t index = 0; index < circuit_.flipFlops(); index++)
      checkpoints_.back().state[index] = bitOf(circuit_.state()[index], 0);
  }

  // Goes back or forward to the last checkpoint that is not after a step.
  void seek(uint32_t step) {
    const size_t number = std::min<size_t>(step / stride_, checkpoints_.size() - 1);
    if (step_ <= step && step_ >= number * stride_) return;
    for (size_t index = 0; index < circuit_.flipFlops(); index++)
      circuit_.state()[index] = broadcast(checkpoints_[number].state[index]);
    player_.restore(checkpoints_[number].places);
    systems_.restore(checkpoints_[number].system);
    step_ = number * stride_;
  }

  // The run with no fault, which leaves the checkpoints.
  Activations runClean() {
    Activations activations(trials_, horizon_);
    stride_ = std::max<size_t>(kCheckpointSteps, horizon_ * (circuit_.flipFlops() / 8) / kCheckpointBytes);
    waiting_[0] = {cleanTrial()};
    for (admit(); any(busy_); finishStep()) {
      if (step_ > 0 && step_ % stride_ == 0) saveCheckpoint();
      drive();
      activations.evaluate(circuit_, step_);
    }
    return activations;
  }

  void pass() {
    for (auto next = waiting_.begin(); next != waiting_.end(); next = waiting_.lower_bound(step_)) {
      seek(next->first);
      const uint32_t start = next->first;
      do {
        admit();
        inject();
        drive();
        circuit_.evaluate(patches_);
        finishStep();
      } while (step_ <= start || any(busy_));
    }
  }

  void drive() {
    player_.drive(step_);
    systems_.drive(step_);
  }

  // Gives the free lanes to trials that start in this step.
  void admit() {
    const auto due = waiting_.find(step_);
    if (due == waiting_.end()) return;
    Lanes taken{};
    eachLane(~busy_ & ~Lanes{1}, [&](int lane) {
      if (due->second.empty()) return;
      const uint32_t trial = due->second.back();
      due->second.pop_back();
      const bool isClean = trial == cleanTrial();
      running_[lane] = {trial, isClean ? 0 : trials_.first(trial), isClean ? 0 : trials_.ends[trial]};
      setBit(taken, lane, true);
      setBit(upcoming_, lane, running_[lane].next < running_[lane].end);
      setBit(lasting_, lane, isClean);
    });
    if (due->second.empty()) waiting_.erase(due);
    if (!any(taken)) return;
    Lanes* state = circuit_.state();
    for (size_t index = 0; index < circuit_.flipFlops(); index++)
      state[index] = select(taken, asInCleanRun(state[index]), state[index]);
    player_.join(taken);
    systems_.join(taken);
    board_.clear(taken);
    busy_ |= taken;
    unsettled_ |= taken;
    unreliable_ &= ~taken;
  }

  void inject() {
    const size_t before = patches_.size();
    injected_ = upcoming_;
    eachLane(upcoming_, [&](int lane) {
      Running& running = running_[lane];
      for (; running.next < running.end && trials_.faults[running.next].step == step_; running.next++)
        inject(trials_.faults[running.next], lane);
      setBit(upcoming_, lane, running.next < running.end);
    });
    unsettled_ |= injected_;
    std::sort(patches_.begin() + before, patches_.end());
    std::inplace_merge(patches_.begin(), patches_.begin() + before, patches_.end());
  }

  void inject(const Fault& fault, int lane) {
    const Cell& cell = image_.cells[fault.cell];
    if (cell.isFlipFlop() && (fault.effect == kFlip || fault.effect == kStickOutput)) {
      Lanes& held = circuit_[cell.output];
      setBit(held, lane, fault.lasts() ? fault.value() : !bitOf(held, lane));
    }
    if (!fault.lasts()) return;
    auto patch = patches_.end();
    if (bitOf(lasting_, lane))
      patch = std::find_if(patches_.begin(), patches_.end(),
                           [&](const Patch& other) { return other.cell == fault.cell && other.lane == lane; });
    if (patch == patches_.end()) patches_.push_back({fault.cell, lane, fault.changed(cell, cell.table)});
    else patch->table = fault.changed(cell, patch->table);
    setBit(lasting_, lane, true);
    if (cell.keepsAlarm()) setBit(unreliable_, lane, true);
  }

  // Scores a step whose logic is worked out, frees the lanes that are done, and gives the clock edge.
  void finishStep() {
    if (systems_.clean() && step_ == descriptors_.size()) descriptors_.push_back(systems_.clean()->descriptor());
    if (step_ > 0) {
      const uint32_t cycle = step_ - 1;
      const Lanes error = circuit_[image_.error];
      board_.see(cycle, error & busy_, circuit_[image_.corrected],
                 cycle <= horizon_ ? player_.complete(step_) & systems_.complete() & busy_ : Lanes{});
      const Lanes quiet = ~board_.pending();
      Lanes done = cycle >= horizon_ ? quiet : Lanes{};
      if (useCheckpoints_) done |= endsEarly(error, quiet) & ~injected_;
      retire(done & busy_);
      const auto note = [&](int lane, uint32_t size) { board_.errorBits[lane] = std::max(board_.errorBits[lane], size); };
      const Lanes watched = broadcast(cycle < horizon_), sized = watched & busy_ & ~board_.wrong;
      const Systems::Findings found = systems_.advance(sized, error, note);
      board_.clock(watched & (player_.wrong(step_, sized, note) | found.wrong), watched & found.strays, error);
      unsettled_ |= player_.advance() | found.changed;
    }
    circuit_.clock();
    step_++;
  }

  Lanes endsEarly(Lanes error, Lanes quiet) {
    const Lanes* state = circuit_.state();
    const size_t flipFlops = circuit_.flipFlops();
    // A core that names faulty parts may yet name one. A fault in an alarm's latch may drop the alarm again.
    // And one that writes to memory may yet do so outside its results.
    const Lanes flagged = image_.systems.empty() ? board_.wrong & error & ~unreliable_ : Lanes{};
    Lanes done = image_.named.empty() ? (board_.silent & (error | ~systems_.awaitAnswer())) | flagged : Lanes{};

    Lanes rejoins = busy_ & ~injected_ & ~lasting_ & quiet & player_.withCleanRun() & systems_.withCleanRun();
    if (any(rejoins)) {
      for (size_t index = 0; index < circuit_.compared(); index++) rejoins &= ~(state[index] ^ asInCleanRun(state[index]));
      // From here on it does as the clean run does, which finishes.
      board_.finished |= rejoins;
      done |= rejoins;
    }

    // A lane that is back in the state of the snapshot can only repeat what it has done since.
    for (size_t bit = 0; bit < image_.named.size(); bit++)
      unsettled_ |= snapshot_[flipFlops + bit] ^ circuit_[image_.named[bit]];
    Lanes repeats = busy_ & ~unsettled_ & quiet;
    if (any(repeats)) {
      for (size_t index = 0; index < flipFlops; index++) repeats &= ~(state[index] ^ snapshot_[index]);
      done |= repeats;
    }
    if (step_ % kSnapshotSteps == 0 && !player_.followsTime(step_)) {
      std::copy(state, state + flipFlops, snapshot_.begin());
      for (size_t bit = 0; bit < image_.named.size(); bit++) snapshot_[flipFlops + bit] = circuit_[image_.named[bit]];
      unsettled_ = ~quiet;
    }
    return done;
  }

  void retire(Lanes done) {
    if (!any(done)) return;
    eachLane(done, [&](int lane) {
      uint32_t* result = resultOf(running_[lane].trial);
      result[0] = bitOf(board_.silent, lane) | bitOf(board_.wrong, lane) << 1 | !bitOf(board_.finished, lane) << 2 |
                  bitOf(board_.corrected, lane) << 3 | systems_.misclassified(lane) << 4;
      result[1] = board_.errorAt[lane];
      result[2] = board_.errorBits[lane];
      result[3] = board_.finishedAt[lane];
      for (size_t bit = 0; bit < image_.named.size(); bit++)
        result[kFixedWords + bit / 32] |= uint32_t{bitOf(circuit_[image_.named[bit]], lane)} << (bit % 32);
    });
    if (any(done & lasting_))
      patches_.erase(std::remove_if(patches_.begin(), patches_.end(),
                                    [&](const Patch& patch) { return bitOf(done, patch.lane); }),
                     patches_.end());
    player_.leave(done);
    systems_.leave(done);
    busy_ &= ~done;
    upcoming_ &= ~done;
  }

  const Image& image_;
  Trials trials_;
  const uint32_t horizon_;
  const bool useCheckpoints_;
  Circuit circuit_;
  Player player_;
  Systems systems_;
  Scoreboard board_;
  const size_t resultWords_;
  // The clean run's come last.
  Words results_;

  // For each step, the descriptor of the clean run.
  Words descriptors_{0};
  std::vector<Checkpoint> checkpoints_;
  size_t stride_ = 1;
  // By the step in which they start.
  std::map<uint32_t, Words> waiting_;

  uint32_t step_ = 0;
  Running running_[kLanes] = {};
  std::vector<Patch> patches_;
  // The flip-flops, and then the named parts.
  std::vector<Lanes> snapshot_;
  // The lanes with a trial; with a fault still to come; with one that lasts; and with one in an alarm's latch.
  Lanes busy_{}, upcoming_{}, lasting_{}, unreliable_{};
  // Those that had a fault to come when this step began.
  Lanes injected_{};
  // Those that have had a fault, moved in a stream or named another part since the snapshot.
  Lanes unsettled_{};
};
