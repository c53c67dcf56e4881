// Evaluates a netlist in all lanes at once. A fault gives one cell another truth table in one lane.
#pragma once
#include <algorithm>
#include <cstring>
#include <vector>

#include "image.h"
#include "lanes.h"

struct Patch {
  uint32_t cell;
  int lane;
  uint64_t table;
  bool operator<(const Patch& other) const { return cell < other.cell; }
};

class Circuit {
 public:
  explicit Circuit(const Image& image) : slots_(image.nets, kNone) {
    for (int table = 0; table < 256; table++)
      for (int bit = 0; bit < 8; bit++) masks_[table][bit] = -uint32_t(((table ^ (table << 1 & 0xaa)) >> bit) & 1);
    for (const Cell& cell : image.cells) width_ = std::max<int>(width_, cell.inputs.size());
    if (width_ == 5) width_ = 6;
    compile(image);
  }

  Lanes& operator[](uint32_t net) { return values_[slots_[net]]; }

  // The flip-flops. Those that keep alarms come after the first `compared`.
  Lanes* state() { return &values_[kFirstState]; }
  size_t flipFlops() const { return flipFlops_; }
  size_t compared() const { return compared_; }

  void clock() { std::memcpy(state(), state() + flipFlops_, flipFlops_ * sizeof(Lanes)); }

  // Works out all logic. After each cell that is listed, in order, `visit` gets its inputs in that lane and its output.
  template <typename Visit>
  void evaluate(const std::vector<Patch>& listed, Visit visit) {
    if (gates_.size() == cells_) evaluateAs<3, true>(listed, visit);
    else if (width_ == 3) evaluateAs<3>(listed, visit);
    else if (width_ == 4) evaluateAs<4>(listed, visit);
    else evaluateAs<6>(listed, visit);
  }

  void evaluate(const std::vector<Patch>& patches) {
    evaluate(patches, [](const Patch& patch, unsigned address, Lanes& output) {
      setBit(output, patch.lane, (patch.table >> address) & 1);
    });
  }

 private:
  static constexpr uint32_t kNone = ~0u, kFirstState = 2;

  template <int K>
  struct Operation {
    uint32_t inputs[K], output, table[K == 6 ? 2 : 1];
  };

  // Any gate of two inputs, and a multiplexer, is a choice between two nets or constants that may each be inverted.
  struct Gate {
    uint32_t condition, choices[2], inversions[2], output;
  };

  static bool asGate(const uint32_t* inputs, uint32_t table, Gate& gate) {
    static constexpr uint32_t kPins[] = {0xaa, 0xcc, 0xf0, 0x00};
    for (int condition = 0; condition < 3; condition++) {
      int found = 0;
      for (int choice = 0; choice < 2; choice++) {
        // An input that is tied low leaves half of the table unread.
        uint32_t read = (choice ? kPins[condition] : ~kPins[condition]) & 255;
        for (int pin = 0; pin < 3; pin++) read &= inputs[pin] == 0 ? ~kPins[pin] : 255;
        for (int literal = 0; literal < 8; literal++) {
          const uint32_t inversion = -uint32_t(literal & 1);
          if ((table ^ kPins[literal / 2] ^ inversion) & read) continue;
          gate.choices[choice] = literal / 2 < 3 ? inputs[literal / 2] : 0;
          gate.inversions[choice] = inversion;
          found |= 1 << choice;
        }
      }
      gate.condition = inputs[condition];
      if (found == 3) return true;
    }
    return false;
  }

  void runGates(size_t from, size_t to) {
    Lanes* values = values_.data();
    for (const Gate *gate = gates_.data() + from, *end = gates_.data() + to; gate < end; gate++)
      values[gate->output] = select(values[gate->condition], values[gate->choices[1]] ^ gate->inversions[1],
                                    values[gate->choices[0]] ^ gate->inversions[0]);
  }

  // A tree of multiplexers, whose leaves are the bits of the table. It has no branch to be mispredicted.
  template <int K>
  __attribute__((always_inline)) inline Lanes lookUp(const Lanes* in, uint64_t table) const {
    if constexpr (K > 3) {
      return select(in[K - 1], lookUp<K - 1>(in, table >> (1 << (K - 1))), lookUp<K - 1>(in, table));
    } else {
      const uint32_t* bits = masks_[table & 255];
      const auto pair = [&](int low) { return (in[0] & bits[low + 1]) ^ bits[low]; };
      return select(in[2], select(in[1], pair(6), pair(4)), select(in[1], pair(2), pair(0)));
    }
  }

  template <int K>
  __attribute__((always_inline)) inline Lanes apply(const Lanes* values, const uint32_t* inputs, uint64_t table) const {
    Lanes in[K];
#pragma GCC unroll 6
    for (int pin = 0; pin < K; pin++) in[pin] = values[inputs[pin]];
    return lookUp<K>(in, table);
  }

  template <int K>
  void runLuts(const Operation<K>* operation, const Operation<K>* end) {
    Lanes* values = values_.data();
    for (; operation < end; operation++) {
      const uint32_t *inputs = operation->inputs, *table = operation->table;
      if constexpr (K < 6) values[operation->output] = apply<K>(values, inputs, table[0]);
      else if ((inputs[4] | inputs[5]) == 0) values[operation->output] = apply<4>(values, inputs, table[0]);
      else values[operation->output] = apply<6>(values, inputs, uint64_t{table[1]} << 32 | table[0]);
    }
  }

  template <int K, bool kAllGates = false, typename Visit>
  void evaluateAs(const std::vector<Patch>& listed, Visit visit) {
    const auto* operations = reinterpret_cast<const Operation<K>*>(code_.data());
    size_t next = 0;
    const auto runUpTo = [&](size_t end) {
      if (kAllGates) runGates(next, end);
      else runLuts<K>(operations + next, operations + end);
      next = end;
    };
    for (const Patch& patch : listed) {
      runUpTo(patch.cell + 1);
      const Operation<K>& operation = operations[patch.cell];
      unsigned address = 0;
      for (int pin = 0; pin < K; pin++) address |= bitOf(values_[operation.inputs[pin]], patch.lane) << pin;
      visit(patch, address, values_[operation.output]);
    }
    runUpTo(cells_);
  }

  // A net's slot is used again after its last reader, so that the working set stays in the processor's cache.
  void compile(const Image& image) {
    uint32_t used = 0;
    const auto keep = [&](uint32_t net) {
      if (slots_[net] == kNone) slots_[net] = used++;
    };
    keep(0);
    keep(1);
    for (const bool keepsAlarm : {false, true}) {
      compared_ = used - kFirstState;
      for (const Cell& cell : image.cells)
        if (cell.isFlipFlop() && cell.keepsAlarm() == keepsAlarm) keep(cell.output);
    }
    flipFlops_ = used - kFirstState;
    used += flipFlops_;
    for (const Words* nets : {&image.driven.nets, &image.expected.nets, &image.named})
      for (uint32_t net : *nets) keep(net);
    for (const Stream& stream : image.streams) {
      for (uint32_t net : stream.beats.nets) keep(net);
      keep(stream.valid);
      keep(stream.ready);
    }
    for (const SystemImage& system : image.systems)
      for (const auto* ports : {&system.inputs, &system.outputs})
        for (const SystemImage::Port& port : *ports)
          for (uint32_t net : port.nets) keep(net);
    keep(image.error);
    keep(image.corrected);

    const uint32_t kept = used;
    Words readers(image.nets), spare;
    for (const Cell& cell : image.cells)
      for (uint32_t net : cell.inputs) readers[net]++;
    for (const Cell& cell : image.cells) {
      if (slots_[cell.output] == kNone && !spare.empty()) {
        slots_[cell.output] = spare.back();
        spare.pop_back();
      }
      keep(cell.output);
      for (size_t pin = 0; pin < size_t(width_); pin++) {
        // A net that nothing drives is low.
        const uint32_t net = pin < cell.inputs.size() && slots_[cell.inputs[pin]] != kNone ? cell.inputs[pin] : 0;
        code_.push_back(slots_[net]);
        if (slots_[net] >= kept && --readers[net] == 0) spare.push_back(slots_[net]);
      }
      code_.push_back(slots_[cell.output] + (cell.isFlipFlop() ? flipFlops_ : 0));
      Gate gate{0, {}, {}, code_.back()};
      if (width_ == 3 && asGate(&code_.back() - 3, cell.table, gate)) gates_.push_back(gate);
      code_.push_back(uint32_t(cell.table));
      if (width_ == 6) code_.push_back(uint32_t(cell.table >> 32));
    }
    cells_ = image.cells.size();
    values_.assign(used + 1, Lanes{});
    values_[1] = broadcast(true);
  }

  Words slots_, code_;
  // The same cells, which is quicker where each is a gate.
  std::vector<Gate> gates_;
  std::vector<Lanes> values_;
  size_t cells_ = 0, flipFlops_ = 0, compared_ = 0;
  // Every cell is evaluated as one with this many inputs.
  int width_ = 3;
  // For each pair of a table's bits: the first, and whether the second differs from it.
  uint32_t masks_[256][8];
};
