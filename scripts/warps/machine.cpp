// Runs decoded PTX a warp at a time, on host memory, and counts what a GPU would have to do.
#include <cstdio>
#include <stdexcept>
#include <unordered_set>
#include <vector>

#include "arithmetic.h"
#include "races.h"

// Made-up addresses, far from the host's own, so that an overrun cannot reach an array.
constexpr u64 SHARED_WINDOW = 1ull << 60;

struct Frame { i64 pc, rejoin; u32 mask; };
struct Line { u64 tag = 0; u32 sectors = 0; };

struct Warp {
  std::vector<u64> values;  // [register][lane]
  std::vector<i64> ready;   // [register]: the cycle at which its value arrives
  std::vector<Frame> stack;
  std::vector<Line> cache;  // its share of L1, four ways to a set
  std::vector<char> local;
  i64 clock = 0, number = 0, epoch = 0;
  u32 alive = 0, parked = 0;  // parked lanes wait at a barrier for the others
  i64 parked_at = 0;
  bool parked_apart = false;
};

struct Machine {
  const Launch &launch;
  const Instruction *code;
  const u64 *ranges;  // of the arrays: first and last + 1
  i64 *cycles_at;
  std::vector<char> shared;
  RaceDetector detector{};
  std::unordered_set<u64> seen_lines{};
  Counts *counts = nullptr;
  i64 block = 0, block_epoch = 0, last_range = 0;

  [[noreturn]] void fail(const char *what, const Instruction &in, const Warp &warp, int lane = 0) {
    char text[200];
    snprintf(text, sizeof text, "%s: block %ld, thread %ld, PTX line %ld", what, block,
             32 * warp.number + lane, in.line);
    throw std::runtime_error(text);
  }

  bool allocated(u64 address, int size) {
    for (i64 tried = 0; tried < launch.ranges; tried++) {
      if (address >= ranges[2 * last_range] && address <= ranges[2 * last_range + 1] - size) return true;
      last_range = (last_range + 1) % launch.ranges;
    }
    return false;
  }

  // Brings sectors of a line into the warp's L1. Returns whether L2 was needed.
  bool touch(Warp &warp, u64 tag, u32 sectors, bool writes) {
    Line *set = &warp.cache[(tag * 0x9E3779B97F4A7C15ull >> 32) % (warp.cache.size() / 4) * 4];
    int way = 0;
    while (way < 3 && set[way].tag != tag) way++;
    if (set[way].tag != tag) set[way] = {tag, 0}, counts->new_lines += seen_lines.insert(tag).second;
    u32 moved = writes ? sectors : sectors & ~set[way].sectors;  // L1 writes through
    counts->l2_sectors += __builtin_popcount(moved);
    set[way].sectors |= sectors;
    std::rotate(set, set + way, set + way + 1);
    return moved != 0;
  }

  // A load or a store. Returns the latency: a warp waits for its slowest lane.
  i64 access(const Instruction &in, Warp &warp, u32 mask) {
    u64 *values = warp.values.data(), lines[32];
    u32 sectors[32];
    int size = in.bits / 8, distinct = 0;
    bool writes = in.op == ST, missed = false;
    for (u32 left = mask; left; left &= left - 1) {
      int lane = __builtin_ctz(left);
      u64 address = values[in.a * 32 + lane] + in.offset;
      if (in.mode) address = SHARED_WINDOW + u32(address);
      u64 in_shared = address - SHARED_WINDOW, in_local = address - u64(warp.local.data());
      bool is_shared = in_shared < shared.size(), is_local = in_local < warp.local.size();
      if (address % size || !(is_shared || is_local || allocated(address, size)))
        fail("bad address", in, warp, lane);
      void *place = is_shared ? &shared[in_shared] : (void *)address;
      u64 word = 0, stored = fit(values[in.b * 32 + lane], in.bits, false);
      memcpy(&word, place, size);
      Moment now{block, warp.number, lane, warp.epoch, block_epoch};
      if (launch.check_races && !is_local && detector.races(now, address, size, writes, word ^ stored))
        fail("data race", in, warp, lane);
      if (writes) memcpy(place, &stored, size);
      else values[in.d * 32 + lane] = fit(word, in.bits, in.is_signed);
      if (is_shared) continue;
      // Local memory is interleaved by lane.
      if (is_local) address = 128 + (in_local % launch.local_bytes / 4 * 32 + lane) * 4;
      int at = std::find(lines, lines + distinct, address >> 7) - lines;
      if (at == distinct) lines[distinct] = address >> 7, sectors[distinct++] = 0;
      sectors[at] |= 1 << (address >> 5 & 3);
    }
    counts->l1_passes += std::max(distinct, 1);
    for (int at = 0; at < distinct; at++) missed |= touch(warp, lines[at], sectors[at], writes);
    warp.clock += distinct / 2;
    counts->l2_loads += missed && !writes;
    return !distinct ? launch.shared_latency : missed ? launch.l2_latency : launch.l1_latency;
  }

  // Shuffles, votes and reductions.
  void exchange(const Instruction &in, Warp &warp, u32 mask) {
    u64 *values = warp.values.data(), *a = values + in.a * 32, result[32];
    if (in.op != ACTIVE && (u32(values[in.e * 32 + __builtin_ctz(mask)]) & warp.alive & ~mask))
      fail("a warp operation in divergent code", in, warp);
    u32 votes = 0;
    i64 least = INT64_MAX, most = INT64_MIN, sum = 0;
    for (int lane = 0; lane < 32; lane++) {
      if (!(mask >> lane & 1)) continue;
      i64 value = fit(a[lane], 32, in.is_signed);
      votes |= u32(value & 1) << lane;
      least = std::min(least, value), most = std::max(most, value), sum += value;
    }
    for (int lane = 0; lane < 32; lane++) {
      int step = values[in.b * 32 + lane] & 31, bounds = values[in.c * 32 + lane], segment = bounds >> 8 & 31;
      int last = (lane & segment) | (bounds & 31 & ~segment);
      int sources[] = {(lane & segment) | (step & ~segment), lane - step, lane + step, lane ^ step};
      int source = sources[in.mode & 3];
      if (in.mode == 1 ? source < last : source > last) source = lane;
      u64 ballots[] = {votes, votes != 0, votes == mask, 0};
      u64 totals[] = {u64(least), u64(most), u64(sum), 0};
      result[lane] = in.op == SHUFFLE ? a[source] : in.op == VOTE ? ballots[in.mode]
                   : in.op == REDUX ? totals[in.mode] : mask;
    }
    for (int lane = 0; lane < 32; lane++)
      if (mask >> lane & 1) values[in.d * 32 + lane] = result[lane];
  }

  // Divergent lanes run one side after the other, and rejoin at the immediate post-dominator.
  void branch(const Instruction &in, Warp &warp, i64 pc, u32 present, u32 taken) {
    if (!taken) return;
    warp.clock += in.latency;
    warp.stack.back().pc = taken == present ? in.target : in.rejoin;
    if (taken == present) return;
    warp.stack.push_back({pc + 1, in.rejoin, present & ~taken});
    warp.stack.push_back({in.target, in.rejoin, taken});
  }

  // Lanes may come to a barrier by different ways. Returns whether these were the last to come.
  // The compiler may even copy a warp's barrier into both sides of a branch, but not a block's.
  bool park(const Instruction &in, Warp &warp, i64 pc, u32 mask) {
    if (in.op == SYNCWARP && ~u32(warp.values[in.e * 32 + __builtin_ctz(mask)]))
      fail("a barrier for part of a warp", in, warp);
    if (!warp.parked) warp.parked_at = pc, warp.parked_apart = false;
    warp.parked |= mask, warp.parked_apart |= warp.parked_at != pc;
    if (warp.parked_at != pc && (in.op == SYNCBLOCK || code[warp.parked_at].op == SYNCBLOCK))
      fail("a block barrier in divergent code", in, warp);
    if (warp.alive & ~warp.parked) return false;
    warp.parked = 0, warp.epoch++;
    if (!warp.parked_apart) warp.stack = {{pc + 1, -1, warp.alive}};
    return true;
  }

  void run_other_lanes(Warp &warp) {
    auto &stack = warp.stack;
    auto free = std::find_if(stack.rbegin(), stack.rend(), [&](Frame &one) { return !(one.mask & warp.parked); });
    if (free == stack.rend()) fail("a barrier that not all lanes reach", code[stack.back().pc - 1], warp);
    std::rotate(free.base() - 1, free.base(), stack.end());
  }

  // Until the warp ends or meets a block barrier.
  void run(Warp &warp) {
    u64 *values = warp.values.data();
    i64 *ready = warp.ready.data();
    while (!warp.stack.empty()) {
      if (warp.stack.back().mask & warp.parked) run_other_lanes(warp);
      Frame &top = warp.stack.back();
      u32 present = top.mask & warp.alive, mask = present;
      if (top.pc == top.rejoin || !present) { warp.stack.pop_back(); continue; }
      i64 pc = top.pc++, before = warp.clock, latency = code[pc].latency;
      const Instruction &in = code[pc];
      if (in.guard >= 0)
        for (int lane = 0; lane < 32; lane++)
          if ((values[in.guard * 32 + lane] & 1) == u64(in.guard_negated)) mask &= ~(1u << lane);
      i64 start = std::max({before, ready[in.a], ready[in.b], ready[in.c], in.guard < 0 ? 0 : ready[in.guard]});
      // An instruction with no slots only renames a value, and does not wait for it.
      if (in.slots) warp.clock = start + in.slots;
      else latency = start - before;
      counts->warp_instructions++, counts->slots += in.slots;
      counts->lane_instructions += __builtin_popcount(present);
      if (!mask) {}
      else if (in.op < LD) ARITHMETIC[in.op](in, values, mask);
      else if (in.op <= ST) latency = access(in, warp, mask);
      else if (in.op < SYNCWARP) exchange(in, warp, mask);
      else if (in.op == SYNCWARP) park(in, warp, pc, mask);
      else if (in.op == BRA) branch(in, warp, pc, present, mask);
      else if (in.op == EXIT) warp.alive &= ~mask;
      else if (in.op == TRAP) fail("trap", in, warp);
      else if (park(in, warp, pc, mask)) { warp.clock += latency; return; }
      if (mask && in.d >= 0) ready[in.d] = warp.clock + latency;
      cycles_at[pc] += warp.clock - before;
    }
  }

  void start(Warp &warp, const u64 *constants) {
    warp.values.resize(launch.registers * 32);
    warp.local.resize(launch.local_bytes * 32);
    warp.ready.assign(launch.registers, 0);
    warp.cache.assign(std::max<i64>(launch.l1_lines, 4), {});
    warp.alive = ~0u >> (32 - std::min<i64>(32, launch.threads - 32 * warp.number));
    warp.stack = {{0, -1, warp.alive}};
    warp.clock = warp.parked = 0;
    for (u64 lane = 0; lane < 32; lane++) {
      u64 *values = &warp.values[lane], local = u64(warp.local.data()) + lane * launch.local_bytes;
      u64 specials[] = {32 * warp.number + lane, u64(block), lane, (1ull << lane) - 1, local, SHARED_WINDOW};
      for (i64 at = 0; at < SPECIALS; at++) values[at * 32] = specials[at];
      for (i64 at = 0; at < launch.constants; at++) values[constants[2 * at] * 32] = constants[2 * at + 1];
    }
  }

  void run_block(std::vector<Warp> &warps, const u64 *constants) {
    std::fill(shared.begin(), shared.end(), 0x5A);  // as on a device, it starts with rubbish
    for (Warp &warp : warps) warp.number = &warp - warps.data(), start(warp, constants);
    for (bool busy = true; busy; block_epoch++) {
      busy = false;
      for (Warp &warp : warps) {
        run(warp);
        busy |= !warp.stack.empty();
        counts->longest = std::max(counts->longest, warp.clock);
      }
      for (Warp &warp : warps)
        if (!warp.stack.empty()) warp.clock = counts->longest;
    }
    detector.forget(SHARED_WINDOW, shared.size());
  }
};

// Runs the listed blocks in turn. Returns 1 and a message if one fails.
extern "C" int execute(const Launch *launch, const Instruction *code, const u64 *constants,
                       const u64 *ranges, const i64 *blocks, Counts *counts, i64 *cycles_at,
                       char *error) {
  Machine machine{*launch, code, ranges, cycles_at, std::vector<char>(launch->shared_bytes)};
  std::vector<Warp> warps((launch->threads + 31) / 32);
  try {
    for (i64 at = 0; at < launch->blocks; at++) {
      machine.block = blocks[at], machine.counts = counts + at;
      machine.run_block(warps, constants);
    }
  } catch (const std::runtime_error &fault) {
    return strcpy(error, fault.what()), 1;
  }
  return 0;
}
