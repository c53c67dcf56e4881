// Runs fault trials on a campaign's bench under Verilator.
//
// usage: Vbench HORIZON checkpoints|rerun < TRIALS
// A trial is its number of faults, then for each: effect, site, word, bit and cycle. Each gives one RESULT line.
// With `checkpoints` a trial starts from the clean run's state at its first fault, and stops once its outcome is
// known. With `rerun` it goes from power-up, through reset, to the horizon. A build with --trace writes waves.vcd.
//
// The model is changed only as Verilator documents: through public_flat_rw and forceable variables, and then eval().
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <string>
#include <vector>

#include "Vbench.h"
#include "Vbench___024root.h"
#include "verilated.h"
#include "verilated_syms.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

namespace {

using Bytes = std::vector<uint8_t>;

constexpr size_t kCheckpointBytes = size_t{64} << 20;

[[noreturn]] void fail(const std::string& message) {
  std::fprintf(stderr, "%s\n", message.c_str());
  std::exit(2);
}

// Bits are numbered from the first byte, as on every little-endian machine.
bool readBit(const uint8_t* data, size_t bit) { return (data[bit / 8] >> (bit % 8)) & 1; }

void writeBit(uint8_t* data, size_t bit, bool value) {
  data[bit / 8] = (data[bit / 8] & ~(1 << (bit % 8))) | (value << (bit % 8));
}

// Some of the model's variables, copied and compared as a few runs of neighbouring bytes.
class Region {
 public:
  void add(uint8_t* data, size_t size) {
    runs_.push_back({data, size});
    size_ += size;
  }

  void joinNeighbours() {
    std::sort(runs_.begin(), runs_.end(), [](const Run& a, const Run& b) { return a.data < b.data; });
    std::vector<Run> joined;
    for (const Run& run : runs_) {
      if (!joined.empty() && joined.back().data + joined.back().size == run.data) joined.back().size += run.size;
      else joined.push_back(run);
    }
    runs_ = joined;
  }

  size_t size() const { return size_; }

  void save(Bytes& copy) const {
    copy.clear();
    for (const Run& run : runs_) copy.insert(copy.end(), run.data, run.data + run.size);
  }

  void restore(const Bytes& copy) const {
    const uint8_t* from = copy.data();
    for (const Run& run : runs_) {
      std::memcpy(run.data, from, run.size);
      from += run.size;
    }
  }

  bool equals(const Bytes& copy) const {
    const uint8_t* other = copy.data();
    for (const Run& run : runs_) {
      if (std::memcmp(run.data, other, run.size) != 0) return false;
      other += run.size;
    }
    return true;
  }

 private:
  struct Run {
    uint8_t* data;
    size_t size;
  };
  std::vector<Run> runs_;
  size_t size_ = 0;
};

struct Site {
  uint8_t* data;
  size_t wordBytes;
  // Set for a net, into which a fault is injected by forcing it.
  uint8_t* forceEnable = nullptr;
  uint8_t* forceValue = nullptr;
};

enum Effect { kFlip, kStuck0, kStuck1 };

struct Fault {
  int effect;
  size_t site, word, bit;
  uint32_t cycle;
};

using Trial = std::vector<Fault>;

struct Checkpoint {
  Bytes state, flags;
};

class Campaign {
 public:
  Campaign(uint32_t horizon, bool useCheckpoints) : useCheckpoints_(useCheckpoints) {
    bench_.horizon = horizon;
    bench_.aclk = bench_.aresetn = 0;
#if VM_TRACE
    context_.traceEverOn(true);
    bench_.trace(&waves_, 99);
    waves_.open("waves.vcd");
#endif
    bench_.eval();
    readSites();
    save(powerUp_);
    if (!useCheckpoints) return;
    reset();
    stride_ = 1 + horizon * (state_.size() + flags_.size()) / kCheckpointBytes;
    for (uint32_t cycle = 0; cycle == 0 || !bench_.over; cycle++) {
      if (cycle % stride_ == 0) {
        clean_.emplace_back();
        save(clean_.back());
      }
      tick();
    }
  }

  void run(const Trial& trial) {
    uint32_t first = bench_.horizon, last = 0;
    // A run with no fault measures the workload, so it goes on to the end.
    bool transient = !trial.empty();
    for (const Fault& fault : trial) {
      first = std::min(first, fault.cycle);
      last = std::max(last, fault.cycle);
      transient = transient && fault.effect == kFlip;
    }
    const size_t start = useCheckpoints_ ? std::min<size_t>(first / stride_, clean_.size() - 1) : 0;
    if (useCheckpoints_) restore(clean_[start]);
    else reset();

    bool rejoined = false;
    uint32_t descriptor = 0;
    previous_.clear();
    for (uint32_t cycle = start * stride_; cycle == start * stride_ || !bench_.over; cycle++) {
      if (useCheckpoints_ && cycle > last) {
        if (bench_.certain) break;
        rejoined = transient && !bench_.pending && matchesCleanRun(cycle);
        if (rejoined || standsStill(cycle)) break;
      }
      if (cycle == first) {
        settle();
        descriptor = bench_.descriptor;
      }
      for (const Fault& fault : trial) inject(fault, cycle);
      tick();
      for (const Fault& fault : trial) afterEdge(fault, cycle);
      settle();
    }
    std::printf("RESULT %d %d %d %d %u %u %u %u %d ", bench_.silent, bench_.wrong, bench_.missing && !rejoined,
                bench_.was_corrected, bench_.error_at, bench_.error_bits, bench_.finished_at, descriptor, bench_.misclassified);
    for (size_t word = sizeof bench_.named / 4; word-- > 0;) std::printf("%08x", bench_.named[word]);
    std::printf("\n");
    for (const Fault& fault : trial) release(fault);
  }

 private:
  // Each line gives a use, a path, a number of words and a power-up value. Verilator's own size will not do: it takes a
  // memory of single bits for one word. A flag is restored, but feeds nothing and is not compared.
  void readSites() {
    std::vector<std::pair<void*, void*>> forces;
#define FORCE(enable, value) forces.emplace_back(&bench_.rootp->enable, &bench_.rootp->value);
#include "forces.h"
    size_t nets = 0;
    std::ifstream list("tb/workload/sites.txt");
    size_t words;
    for (std::string use, path, hex; list >> use >> path >> words >> hex;) {
      const size_t dot = path.rfind('.');
      const VerilatedScope* scope = context_.scopeFind(path.substr(0, dot).c_str());
      const VerilatedVar* var = scope ? scope->varFind(path.substr(dot + 1).c_str()) : nullptr;
      if (!var) fail("the RTL has no " + path.substr(path.find(".dut.") + 5));
      Site site{static_cast<uint8_t*>(var->datap()), var->entSize()};
      if (use == "net") {
        site.forceEnable = static_cast<uint8_t*>(forces.at(nets).first);
        site.forceValue = static_cast<uint8_t*>(forces.at(nets++).second);
      } else {
        (use == "flag" ? flags_ : state_).add(site.data, words * site.wordBytes);
        for (size_t word = 0; word < words; word++) fill(site.data + word * site.wordBytes, site.wordBytes, hex);
      }
      sites_.push_back(site);
    }
    state_.joinNeighbours();
    flags_.joinNeighbours();
  }

  static void fill(uint8_t* data, size_t bytes, const std::string& hex) {
    std::memset(data, 0, bytes);
    for (size_t digit = 0; digit < hex.size() && digit < 2 * bytes; digit++) {
      data[digit / 2] |= std::stoi(hex.substr(hex.size() - 1 - digit, 1), nullptr, 16) << (4 * (digit % 2));
    }
  }

  void save(Checkpoint& copy) const {
    state_.save(copy.state);
    flags_.save(copy.flags);
  }

  void restore(const Checkpoint& copy) {
    state_.restore(copy.state);
    flags_.restore(copy.flags);
    written_ = true;
  }

  void reset() {
    restore(powerUp_);
    bench_.aresetn = 0;
    tick();
    bench_.aresetn = 1;
    bench_.eval();
  }

  void settle() {
    if (written_) bench_.eval();
    written_ = false;
  }

  void tick() {
    // The first eval() also settles what was written.
    written_ = false;
    for (const bool level : {false, true}) {
      bench_.aclk = level;
      bench_.eval();
#if VM_TRACE
      waves_.dump(context_.time());
      context_.timeInc(5);
#endif
    }
  }

  void inject(const Fault& fault, uint32_t cycle) {
    if (cycle != fault.cycle) return;
    const Site& site = sites_.at(fault.site);
    uint8_t* word = site.data + fault.word * site.wordBytes;
    // A net follows the faults before it in the list.
    if (site.forceEnable) settle();
    const bool value = fault.effect == kFlip ? !readBit(word, fault.bit) : fault.effect == kStuck1;
    writeBit(site.forceEnable ? site.forceValue : word, fault.bit, value);
    if (site.forceEnable) writeBit(site.forceEnable, fault.bit, true);
    written_ = true;
  }

  void afterEdge(const Fault& fault, uint32_t cycle) {
    const Site& site = sites_[fault.site];
    if (site.forceEnable && fault.effect == kFlip && cycle == fault.cycle) release(fault);
    if (site.forceEnable || fault.effect == kFlip || cycle < fault.cycle) return;
    uint8_t* word = site.data + fault.word * site.wordBytes;
    written_ = written_ || readBit(word, fault.bit) != (fault.effect == kStuck1);
    writeBit(word, fault.bit, fault.effect == kStuck1);
  }

  void release(const Fault& fault) {
    uint8_t* enable = sites_[fault.site].forceEnable;
    if (enable) writeBit(enable, fault.bit, false);
    written_ = written_ || enable;
  }

  bool matchesCleanRun(uint32_t cycle) const {
    return cycle % stride_ == 0 && cycle / stride_ < clean_.size() && state_.equals(clean_[cycle / stride_].state);
  }

  // With no state changing and no alarm awaited, every later cycle is this one again. Looked at the less often the more state there is.
  bool standsStill(uint32_t cycle) {
    const bool still = !previous_.empty() && !bench_.pending && state_.equals(previous_);
    previous_.clear();
    if (cycle % std::max<size_t>(8, state_.size() / 512) == 0) state_.save(previous_);
    return still;
  }

  VerilatedContext context_;
  Vbench bench_{&context_};
#if VM_TRACE
  VerilatedVcdC waves_;
#endif
  const bool useCheckpoints_;
  // We have changed the model since its logic was worked out.
  bool written_ = false;
  std::vector<Site> sites_;
  Region state_, flags_;
  Checkpoint powerUp_;
  std::vector<Checkpoint> clean_;
  size_t stride_ = 1;
  Bytes previous_;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) fail("usage: Vbench HORIZON checkpoints|rerun < TRIALS");
  Campaign campaign(std::stoul(argv[1]), std::string(argv[2]) == "checkpoints");
  for (size_t faults; std::scanf("%zu", &faults) == 1;) {
    Trial trial(faults);
    for (Fault& fault : trial) {
      const int read = std::scanf("%d %zu %zu %zu %u", &fault.effect, &fault.site, &fault.word, &fault.bit, &fault.cycle);
      if (read != 5) fail("a trial is cut short");
    }
    campaign.run(trial);
  }
}
