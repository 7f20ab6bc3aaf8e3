// Two threads race when they touch one byte, one of them changes it, and no barrier lies between.
#pragma once
#include <array>
#include <unordered_map>

#include "machine.h"

// Who is acting, and how many barriers its warp and the launch's blocks have passed.
struct Moment {
  i64 block = -1, warp = 0, lane = 0, warp_epoch = 0, block_epoch = 0;
};

class RaceDetector {
  // The latest access, and whether others were unordered with it.
  struct Visit {
    Moment at;
    bool many_lanes = false, many_warps = false, many_blocks = false;
  };
  struct Cell { Visit write, read; };
  static constexpr u64 PAGE = 64;
  std::unordered_map<u64, std::array<Cell, PAGE>> pages;

  static bool unordered(const Visit &earlier, const Moment &now) {
    if (earlier.at.block < 0) return false;
    if (earlier.many_blocks || earlier.at.block != now.block) return true;
    if (earlier.at.block_epoch != now.block_epoch) return false;
    if (earlier.many_warps || earlier.at.warp != now.warp) return true;
    if (earlier.at.warp_epoch != now.warp_epoch) return false;
    return earlier.many_lanes || earlier.at.lane != now.lane;
  }

  static void add_reader(Visit &read, const Moment &now) {
    if (!unordered(read, now)) {
      read = {now};
      return;
    }
    bool blocks = read.many_blocks || read.at.block != now.block;
    read = {now, true, read.many_warps || read.at.warp != now.warp, blocks};
  }

 public:
  // `changed` has the bits that a store flips. Returns whether the access races.
  bool races(const Moment &now, u64 address, int size, bool writes, u64 changed) {
    Cell *cell = &pages[address / PAGE][address % PAGE];
    for (int at = 0; at < size; at++, cell++) {
      if (writes && !(changed >> 8 * at & 255)) continue;
      if (unordered(cell->write, now) || (writes && unordered(cell->read, now))) return true;
      if (writes) cell->write = {now};
      else add_reader(cell->read, now);
    }
    return false;
  }

  // For shared memory, which the next block gets anew.
  void forget(u64 address, u64 size) {
    for (u64 page = address / PAGE; page * PAGE < address + size; page++) pages.erase(page);
  }
};
