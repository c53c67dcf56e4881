// The netlist and the workload, as src/fault-sim/image.ts writes them: 32-bit words, each list after its length.
#pragma once
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

[[noreturn]] inline void fail(const std::string& message) {
  std::fprintf(stderr, "%s\n", message.c_str());
  std::exit(2);
}

using Words = std::vector<uint32_t>;

class Reader {
 public:
  explicit Reader(const char* path) : path_(path) {
    std::FILE* file = std::fopen(path, "rb");
    if (!file) fail("cannot read " + path_);
    std::fseek(file, 0, SEEK_END);
    words_.resize(std::ftell(file) / 4);
    std::rewind(file);
    words_.resize(std::fread(words_.data(), 4, words_.size(), file));
    std::fclose(file);
  }

  uint32_t word() {
    if (next_ == words_.size()) fail(path_ + " is cut short");
    return words_[next_++];
  }

  Words words() {
    Words list(word());
    for (uint32_t& item : list) item = word();
    return list;
  }

  template <typename Item>
  std::vector<Item> list() {
    std::vector<Item> items;
    for (uint32_t left = word(); left > 0; left--) items.emplace_back(*this);
    return items;
  }

 private:
  std::string path_;
  Words words_;
  size_t next_ = 0;
};

// Nets 0 and 1 are the constants. The last input of a flip-flop is its own output, and its table gives the next state.
struct Cell {
  explicit Cell(Reader& in) : flags(in.word()), output(in.word()), inputs(in.words()), table(in.word()) {
    table |= uint64_t{in.word()} << 32;
  }
  bool isFlipFlop() const { return flags & 1; }
  bool powersUpHigh() const { return flags & 2; }
  // It is part of what latches the alarms, and feeds nothing else.
  bool keepsAlarm() const { return flags & 4; }

  uint32_t flags, output;
  Words inputs;
  uint64_t table;
};

// The values of some nets, for a beat or a cycle.
struct Row {
  explicit Row(Reader& in) : note(in.word()), bits(in.words()) {}
  bool operator[](size_t bit) const { return (bits[bit / 32] >> (bit % 32)) & 1; }

  // For a beat, its pause. For the outputs of a cycle, whether they are checked.
  uint32_t note;
  Words bits;
};

// A number among those nets, for the size of an error.
struct Field {
  explicit Field(Reader& in) : low(in.word()), width(in.word()), isSigned(in.word()) {}
  uint32_t low, width, isSigned;
};

struct Table {
  explicit Table(Reader& in) : nets(in.words()), fields(in.list<Field>()), rows(in.list<Row>()) {}
  Words nets;
  std::vector<Field> fields;
  std::vector<Row> rows;
};

// The last row is no beat: it is what an input shows when it has no more. While idle, the first nets are inverted.
struct Stream {
  explicit Stream(Reader& in)
      : isOutput(in.word()), valid(in.word()), ready(in.word()), inverted(in.word()), beats(in) {}
  uint32_t isOutput, valid, ready, inverted;
  Table beats;
};

// A memory and a processor, as templates/system-player.v.hbs has them. System lists the ports.
struct SystemImage {
  struct Port {
    explicit Port(Reader& in) : nets(in.words()) {}

    Words nets;
  };

  struct Entry {
    explicit Entry(Reader& in) : isReadable(in.word()), writable(in.word()), expected(in.words()), start(in.words()) {}

    uint32_t isReadable, writable;
    Words expected, start;
  };

  explicit SystemImage(Reader& in)
      : inputs(in.list<Port>()), outputs(in.list<Port>()), base(in.word()), bytes(in.word()), settings(in.words()),
        steps(in.words()), entries(in.list<Entry>()) {}

  std::vector<Port> inputs, outputs;
  uint32_t base, bytes;
  // Three words for each step.
  Words settings, steps;
  std::vector<Entry> entries;
};

// Time is counted in steps: step 0 is the cycle of reset, and step n + 1 is cycle n.
struct Image {
  explicit Image(Reader&& in)
      : nets(in.word()),
        cells(in.list<Cell>()),
        driven(in),
        expected(in),
        cycles(in.word()),
        streams(in.list<Stream>()),
        error(in.word()),
        corrected(in.word()),
        named(in.words()),
        systems(in.list<SystemImage>()) {}

  uint32_t nets;
  // Each comes after the logic that it reads.
  std::vector<Cell> cells;
  // A row for each step. The last row of inputs stays, and outputs past the last row are not checked.
  Table driven, expected;
  // The workload is complete after so many cycles, once every output stream has had its beats.
  uint32_t cycles;
  std::vector<Stream> streams;
  uint32_t error, corrected;
  // The ports on which the core names faulty parts.
  Words named;
  // One or none.
  std::vector<SystemImage> systems;
};
