// The memory, the processor and the checker of templates/partials/axi-system.hbs and system-player.v.hbs, for one lane.
#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>
#include <vector>

#include "image.h"

// Up to 256 bits of a port.
using Bytes = std::array<uint8_t, 32>;

// The block's inputs and outputs, in groups. src/fault-sim/system.ts says which ports each has.
enum Input { kMemoryFlags, kCpuFlags, kCpuWriteAddress, kCpuReadAddress, kCpuData, kReadData };
enum Output { kHandshakes, kReadBurst, kWriteBurst, kStrobes, kWriteData, kWriteAnswer, kReadAnswer };
enum Handshake { kArValid, kAwValid, kWValid, kRReady, kBReady, kLiteReady, kLiteBValid = kLiteReady + 3, kLiteRValid, kIrq };

// What the block shows in a cycle. A payload is 0 unless it is valid.
struct Shown {
  bool has(Handshake bit) const { return (handshakes >> bit) & 1; }

  uint64_t handshakes = 0, ar = 0, aw = 0, strobes = 0, answer = 0;
  Bytes data{};
};

struct Finding {
  bool isWrong = false, strays = false, changes = false;
  uint32_t errorBits = 0;
};

class System {
 public:
  explicit System(const SystemImage& image) : image_(&image), dice_(image.settings[kSeed]), unwritten_(image.settings[kResultBytes]) {
    for (const SystemImage::Entry& entry : image.entries) memory_.insert(memory_.end(), entry.start.begin(), entry.start.end());
  }

  bool isComplete() const { return kind() == kEnd; }

  bool hasScores() const { return image_->settings[kClasses] != 0; }
  bool misclassified() const { return misclassified_; }
  uint32_t descriptor() const { return descriptor_; }

  // The groups before kReadData. In reset nothing is ready.
  std::array<uint32_t, kReadData> inputs(bool isLive) const {
    const uint32_t ready = isLive ? takes(0, reads_) | takes(1, writes_) << 1 | takes(2, beats_) << 2 : 0;
    const uint32_t address = image_->steps[3 * step_ + 1];
    return {ready | rvalid_ << 3 | rlast_ << 4 | bvalid_ << 5 | rresp_ << 6 | bresp_ << 8,
            asks_ | (isLive && goes(6) ? 3u << 3 : 0) | 15u << 5, address, address, image_->steps[3 * step_ + 2]};
  }

  const Bytes& readData() const { return rdata_; }

  // The clock edge.
  Finding clock(const Shown& shown, bool error) {
    const bool isIdle = reads_.size() + writes_.size() + beats_.size() == 0 && !rvalid_ && !bvalid_ && (shown.handshakes & 7) == 0;
    const bool arMoves = shown.has(kArValid) && takes(0, reads_), awMoves = shown.has(kAwValid) && takes(1, writes_);
    const bool wMoves = shown.has(kWValid) && takes(2, beats_), isActive = !isComplete() || !isIdle;
    const uint32_t answers = (shown.handshakes >> kLiteBValid) & 3;
    Finding found;
    found.changes = isActive || waits_ != 0 || answers != 0;
    found.isWrong = breaksRule(shown);
    access(shown, isIdle, error, found);
    fetch(shown, found);
    commit(shown, found);

    const uint32_t due = now_ + image_->settings[kLatency] + ((dice_ >> 24) & image_->settings[kSpread]);
    if (arMoves) reads_.push(burstOf(shown.ar, due));
    const uint32_t intoDescriptors = uint32_t(shown.ar) - image_->settings[kDescriptors];
    if (arMoves && intoDescriptors < image_->settings[kDescriptorBytes]) descriptor_ = intoDescriptors / kLayerBytes;
    if (awMoves) writes_.push(burstOf(shown.aw, due));
    if (wMoves) beats_.push({shown.strobes, shown.data});
    waits_ = (shown.handshakes & 7 & ~(arMoves | awMoves << 1 | wMoves << 2)) | (goes(6) ? 0 : answers << kLiteBValid);
    if (waits_ != 0) before_ = shown;
    if (!isActive) return found;
    dice_ ^= dice_ << 13;
    dice_ ^= dice_ >> 17;
    dice_ ^= dice_ << 5;
    now_++;
    return found;
  }

 private:
  enum Setting { kStall, kLatency, kSpread, kSeed, kResultBytes, kDescriptors, kDescriptorBytes, kScores, kClasses, kTopClass };
  enum Kind { kEnd, kWrite, kRead, kWait };
  static constexpr uint32_t kDecodeError = 3, kLayerBytes = 128;

  struct Burst {
    uint32_t first, length, due;
  };

  struct Beat {
    // With wlast above them.
    uint64_t strobes;
    Bytes data;
  };

  template <typename Item>
  struct Queue {
    uint8_t size() const { return in - out; }
    const Item& head() const { return items[out % items.size()]; }
    void push(const Item& item) { items[in++ % items.size()] = item; }

    std::array<Item, 64> items;
    uint8_t in = 0, out = 0;
  };

  uint32_t kind() const { return image_->steps[3 * step_]; }

  bool goes(int nibble) const { return ((dice_ >> 4 * nibble) & 15) >= image_->settings[kStall]; }

  template <typename Item>
  uint32_t takes(int nibble, const Queue<Item>& queue) const {
    return goes(nibble) && queue.size() != queue.items.size();
  }

  Burst burstOf(uint64_t request, uint32_t due) const {
    return {(uint32_t(request) - image_->base) / image_->bytes, uint8_t(request >> 32), due};
  }

  bool isBadBurst(uint64_t request) const {
    const uint32_t bytes = image_->bytes;
    return (request & 4095) / bytes + uint8_t(request >> 32) >= 4096 / bytes || ((request >> 40) & 31) != (1u | __builtin_ctz(bytes) << 2);
  }

  bool breaksRule(const Shown& shown) const {
    const auto waited = [&](Handshake bit) { return (waits_ >> bit) & 1; };
    const bool changesAnswer = ((shown.handshakes ^ waits_) >> kLiteBValid & 3) != 0 || shown.answer != before_.answer;
    return (waits_ & 7 & ~shown.handshakes) != 0 || (waited(kArValid) && shown.ar != before_.ar) ||
           (waited(kAwValid) && shown.aw != before_.aw) ||
           (waited(kWValid) && (shown.strobes != before_.strobes || shown.data != before_.data)) ||
           ((waits_ >> kLiteBValid) != 0 && changesAnswer) || (shown.has(kArValid) && isBadBurst(shown.ar)) ||
           (shown.has(kAwValid) && isBadBurst(shown.aw)) || (shown.has(kLiteBValid) && asked_ >> 1 != 3) ||
           (shown.has(kLiteRValid) && !(asked_ & 1));
  }

  uint32_t topClass() const {
    const int8_t* scores = reinterpret_cast<const int8_t*>(memory_.data()) + image_->settings[kScores];
    return std::max_element(scores, scores + image_->settings[kClasses]) - scores;
  }

  void access(const Shown& shown, bool isIdle, bool error, Finding& found) {
    const bool writes = kind() == kWrite, reads = kind() == kRead;
    const bool ends = goes(6) && (writes ? shown.has(kLiteBValid) : reads && shown.has(kLiteRValid));
    const uint32_t taken = asks_ & (shown.handshakes >> kLiteReady);
    const uint32_t wanted = (writes && goes(5)) << 2 | (writes && goes(3)) << 1 | (reads && goes(5));
    const bool isWrongState = uint32_t(shown.answer) != image_->steps[3 * step_ + 2] || unwritten_ != 0 || !isIdle;
    found.isWrong |= ends && (shown.answer >> 32 != 0 || (reads && isWrongState));
    if (ends && reads && shown.answer == image_->steps[3 * step_ + 2] && !error) misclassified_ = topClass() != image_->settings[kTopClass];
    asks_ = ends ? 0 : (asks_ | (wanted & ~asked_)) & ~taken;
    asked_ = ends ? 0 : asked_ | taken;
    if (ends || (kind() == kWait && shown.has(kIrq))) step_++;
  }

  void fetch(const Shown& shown, Finding& found) {
    const bool fetches = reads_.size() != 0 && now_ >= reads_.head().due && goes(3) && (!rvalid_ || shown.has(kRReady));
    if (fetches || shown.has(kRReady)) rvalid_ = fetches;
    if (!fetches) return;
    const uint32_t word = reads_.head().first + readBeat_, words = image_->entries.size(), bytes = image_->bytes;
    found.isWrong |= word >= words || !image_->entries[word].isReadable;
    rresp_ = word >= words ? kDecodeError : 0;
    for (uint32_t byte = 0; byte < bytes; byte++) rdata_[byte] = memory_[word % words * bytes + byte] ^ (word >= words ? 255 : 0);
    rlast_ = readBeat_ == reads_.head().length;
    readBeat_ = rlast_ ? 0 : readBeat_ + 1;
    reads_.out += rlast_;
  }

  void commit(const Shown& shown, Finding& found) {
    const bool commits = writes_.size() != 0 && beats_.size() != 0 && now_ >= writes_.head().due && goes(4) && (!bvalid_ || shown.has(kBReady));
    const bool ends = commits && writeBeat_ == writes_.head().length;
    if (commits || shown.has(kBReady)) bvalid_ = ends;
    if (!commits) return;
    const Beat& beat = beats_.head();
    const uint32_t word = writes_.head().first + writeBeat_, bytes = image_->bytes;
    const bool isThere = word < image_->entries.size();
    for (uint32_t byte = 0; byte < bytes; byte++) {
      if (!((beat.strobes >> byte) & 1)) continue;
      if (isThere && (image_->entries[word].writable >> byte) & 1) {
        const int expected = image_->entries[word].expected[byte], gap = std::abs(beat.data[byte] - expected);
        unwritten_ += (memory_[word * bytes + byte] == expected) - (gap == 0);
        if (gap != 0) found.errorBits = std::max<uint32_t>(found.errorBits, 32 - __builtin_clz(gap));
      } else {
        found.strays = true;
      }
      if (isThere) memory_[word * bytes + byte] = beat.data[byte];
    }
    found.isWrong |= found.strays || found.errorBits != 0 || bool((beat.strobes >> bytes) & 1) != ends;
    bresp_ = burstResp_ | (isThere ? 0 : kDecodeError);
    burstResp_ = ends ? 0 : bresp_;
    writeBeat_ = ends ? 0 : writeBeat_ + 1;
    writes_.out += ends;
    beats_.out++;
  }

  const SystemImage* image_;
  std::vector<uint8_t> memory_;
  Queue<Burst> reads_, writes_;
  Queue<Beat> beats_;
  uint32_t dice_, unwritten_, now_ = 0, step_ = 0, readBeat_ = 0, writeBeat_ = 0;
  uint32_t rvalid_ = 0, rlast_ = 0, rresp_ = 0, bvalid_ = 0, bresp_ = 0, burstResp_ = 0, asks_ = 0, asked_ = 0;
  uint32_t descriptor_ = 0;
  bool misclassified_ = false;
  Bytes rdata_{};
  // The valid bits that were high and not taken in the cycle before, and what they showed.
  uint64_t waits_ = 0;
  Shown before_;
};
