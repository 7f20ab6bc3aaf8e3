// What the parts of the machine share. instructions.py and launch.py mirror these layouts.
#pragma once
#include <cstdint>

using u64 = uint64_t;
using i64 = int64_t;
using u32 = uint32_t;

enum Op {
  MOV, ADD, SUB, MUL, MULHI, MAD, DIV, REM, NEG, ABS, MIN, MAX, AND, OR, XOR, NOT, SHL, SHR,
  FUNNEL_LEFT, FUNNEL_RIGHT, SETP, SELP, CVT, BFE, BFI, PRMT, POPC, CLZ, BREV, BFIND, PACK, HIGH,
  I2F, F2I, F2F, SQRT, FDIV, LD, ST, SHUFFLE, VOTE, REDUX, ACTIVE, SYNCWARP, SYNCBLOCK, BRA, EXIT,
  TRAP
};
enum Special { TID, CTAID, LANEID, LANES_BEFORE, LOCAL_BASE, SHARED_BASE, SPECIALS };

struct Instruction {
  i64 op, bits, is_signed, mode, from_bits, from_signed, guard, guard_negated;
  i64 d, a, b, c, e, offset, target, rejoin, slots, latency, line;
};

struct Launch {
  i64 instructions, registers, constants, blocks, threads, local_bytes, shared_bytes, ranges;
  i64 l1_lines, l1_latency, l2_latency, shared_latency, check_races;
};

// Of one block.
struct Counts {
  i64 warp_instructions, lane_instructions, slots, l1_passes, l2_sectors, longest;
  i64 l2_loads, new_lines;  // the latter were touched by no earlier block
};

// The low bits of a value, extended to 64.
inline u64 fit(u64 value, int bits, bool is_signed) {
  int spare = 64 - bits;
  return is_signed ? u64(i64(value << spare) >> spare) : value << spare >> spare;
}
