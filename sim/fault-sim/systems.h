// A System for every lane. Lanes share that of the clean run until the block's ports first differ, and then have their own.
#pragma once

#include <optional>
#include <vector>

#include "circuit.h"
#include "system.h"

class Systems {
 public:
  struct Findings {
    Lanes wrong{}, strays{}, changed{};
  };

  Systems(const Image& image, Circuit& circuit) : circuit_(circuit) {
    if (image.systems.empty()) return;
    image_ = &image.systems[0];
    clean_.emplace(*image_);
    own_.resize(kLanes);
  }

  const std::optional<System>& clean() const { return clean_; }

  void restore(const std::optional<System>& system) {
    clean_ = system;
    apart_ = joined_ = Lanes{};
  }

  void join(Lanes lanes) { joined_ |= lanes; }

  void leave(Lanes lanes) {
    joined_ &= ~lanes;
    apart_ &= ~lanes;
  }

  Lanes withCleanRun() const { return ~apart_; }

  Lanes complete() const {
    if (!clean_) return broadcast(true);
    Lanes lanes = broadcast(clean_->isComplete());
    eachLane(apart_, [&](int lane) { setBit(lanes, lane, own_[lane].system->isComplete()); });
    return lanes;
  }

  // The lanes in which a model has yet to give its top class.
  Lanes awaitAnswer() const { return clean_ && clean_->hasScores() ? ~complete() : Lanes{}; }

  bool misclassified(int lane) const { return bitOf(apart_, lane) && own_[lane].system->misclassified(); }

  // A lane of its own keeps its inputs from the cycle before, and only the bits that have changed are inverted.
  void drive(uint32_t step) {
    if (!clean_) return;
    const Driven common = drivenBy(*clean_, step > 0);
    for (size_t group = 0; group <= kReadData; group++) {
      const Words& nets = image_->inputs[group].nets;
      for (size_t bit = 0; bit < nets.size(); bit++)
        circuit_[nets[bit]] = select(apart_, circuit_[nets[bit]], broadcast((common[group + bit / 32] >> (bit % 32)) & 1));
    }
    driven_ = common;
    eachLane(apart_, [&](int lane) {
      const Driven now = drivenBy(*own_[lane].system, true);
      for (size_t word = 0; word < now.size(); word++) {
        const Words& nets = image_->inputs[std::min<size_t>(word, kReadData)].nets;
        const size_t low = word < kReadData ? 0 : 32 * (word - kReadData);
        for (uint32_t rest = now[word] ^ own_[lane].driven[word]; rest != 0; rest &= rest - 1)
          circuit_[nets[low + __builtin_ctz(rest)]][lane / 32] ^= 1u << (lane % 32);
      }
      own_[lane].driven = now;
    });
  }

  // The clock edge. For the lanes among `sized`, `note` gets the bits in the largest error of a byte.
  template <typename Note>
  Findings advance(Lanes sized, Lanes error, Note note) {
    Findings all;
    if (!clean_) return all;
    const Lanes parting = differing() & joined_ & ~apart_;
    eachLane(parting, [&](int lane) {
      own_[lane].system = clean_;
      own_[lane].driven = driven_;
    });
    apart_ |= parting;
    const Finding common = clean_->clock(shownIn(0), false);
    all = {broadcast(common.isWrong), broadcast(common.strays), broadcast(common.changes)};
    eachLane(apart_, [&](int lane) {
      const Finding found = own_[lane].system->clock(shownIn(lane), bitOf(error, lane));
      setBit(all.wrong, lane, found.isWrong);
      setBit(all.strays, lane, found.strays);
      setBit(all.changed, lane, found.changes);
      if (bitOf(sized, lane)) note(lane, found.errorBits);
    });
    return all;
  }

 private:
  // A word for each group of inputs, and then those of the data that is read.
  using Driven = std::array<uint32_t, kReadData + sizeof(Bytes) / 4>;

  struct Own {
    std::optional<System> system;
    Driven driven;
  };

  static Driven drivenBy(const System& system, bool isLive) {
    Driven driven{};
    const auto inputs = system.inputs(isLive);
    std::copy(inputs.begin(), inputs.end(), driven.begin());
    for (size_t byte = 0; byte < sizeof(Bytes); byte++) driven[kReadData + byte / 4] |= uint32_t{system.readData()[byte]} << 8 * (byte % 4);
    return driven;
  }

  // The lanes in which the block shows something else than in the clean run.
  Lanes differing() const {
    const uint64_t valid = numberIn(0, kHandshakes);
    const auto when = [&](Handshake bit, Output group) { return (valid >> bit) & 1 ? differingIn(group) : Lanes{}; };
    return differingIn(kHandshakes) | when(kArValid, kReadBurst) | when(kAwValid, kWriteBurst) | when(kWValid, kStrobes) |
           when(kWValid, kWriteData) | when(kLiteBValid, kWriteAnswer) | when(kLiteRValid, kReadAnswer);
  }

  Lanes differingIn(Output group) const {
    Lanes lanes{};
    for (uint32_t net : image_->outputs[group].nets) lanes |= circuit_[net] ^ asInCleanRun(circuit_[net]);
    return lanes;
  }

  uint64_t numberIn(int lane, Output group) const {
    const Words& nets = image_->outputs[group].nets;
    uint64_t number = 0;
    for (size_t bit = 0; bit < nets.size(); bit++) number |= uint64_t{bitOf(circuit_[nets[bit]], lane)} << bit;
    return number;
  }

  Shown shownIn(int lane) const {
    Shown shown;
    shown.handshakes = numberIn(lane, kHandshakes);
    if (shown.has(kArValid)) shown.ar = numberIn(lane, kReadBurst);
    if (shown.has(kAwValid)) shown.aw = numberIn(lane, kWriteBurst);
    if (shown.has(kLiteRValid)) shown.answer = numberIn(lane, kReadAnswer);
    if (shown.has(kLiteBValid)) shown.answer = numberIn(lane, kWriteAnswer) << 32;
    if (!shown.has(kWValid)) return shown;
    shown.strobes = numberIn(lane, kStrobes);
    const Words& nets = image_->outputs[kWriteData].nets;
    for (size_t bit = 0; bit < nets.size(); bit++) shown.data[bit / 8] |= bitOf(circuit_[nets[bit]], lane) << (bit % 8);
    return shown;
  }

  Circuit& circuit_;
  const SystemImage* image_ = nullptr;
  std::optional<System> clean_;
  Driven driven_{};
  std::vector<Own> own_;
  // The lanes that have a trial, and those of them with a system of their own.
  Lanes joined_{}, apart_{};
};
