// The instructions that each lane computes for itself.
#pragma once
#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <utility>

#include "machine.h"

inline double to_real(u64 word, int bits) {
  float single; double real;
  if (bits == 32) return memcpy(&single, &word, 4), single;
  return memcpy(&real, &word, 8), real;
}

inline u64 from_real(double real, int bits) {
  u64 word = 0; float single = float(real);
  bits == 32 ? memcpy(&word, &single, 4) : memcpy(&word, &real, 8);
  return word;
}

template <int op>
inline u64 compute(const Instruction &in, u64 raw_a, u64 raw_b, u64 c, u64 e) {
  int bits = in.bits;
  bool sign = in.is_signed;
  u64 a = fit(raw_a, bits, sign), b = fit(raw_b, bits, sign);
  bool less = sign ? i64(a) < i64(b) : a < b;
  switch (op) {
    case MOV: return a;
    case ADD: return a + b;
    case SUB: return a - b;
    case MUL: return a * b;
    case MAD: return a * b + c;
    case MULHI: return sign ? u64(__int128(i64(a)) * i64(b) >> bits) : u64((unsigned __int128)a * b >> bits);
    case DIV: return !b ? ~0ull : !sign ? a / b : i64(b) == -1 ? -a : u64(i64(a) / i64(b));
    case REM: return !b ? a : !sign ? a % b : i64(b) == -1 ? 0 : u64(i64(a) % i64(b));
    case NEG: return -a;
    case ABS: return i64(a) < 0 ? -a : a;
    case MIN: return less ? a : b;
    case MAX: return less ? b : a;
    case AND: return a & b;
    case OR: return a | b;
    case XOR: return a ^ b;
    case NOT: return ~a;
    case SHL: return u32(raw_b) >= u32(bits) ? 0 : a << u32(raw_b);
    case SHR: return sign ? u64(i64(a) >> std::min(u32(raw_b), 63u)) : u32(raw_b) >= u32(bits) ? 0 : a >> u32(raw_b);
    case FUNNEL_LEFT: return (b << 32 | a) << (in.mode ? std::min(u32(c), 32u) : c & 31) >> 32;
    case FUNNEL_RIGHT: return (b << 32 | a) >> (in.mode ? std::min(u32(c), 32u) : c & 31);
    case SETP: return in.mode >> (less ? 0 : a == b ? 1 : 2) & 1;
    case SELP: return c & 1 ? a : b;
    case CVT: return fit(fit(raw_a, in.from_bits, in.from_signed), bits, sign);
    case BFE: {
      int from = std::min<int>(raw_b & 255, bits - 1), length = std::min<int>(c & 255, bits - from);
      return length ? fit(a >> from, length, sign) : 0;
    }
    case BFI: {
      u64 field = (e & 255) ? fit(~0ull, std::min<int>(e & 255, 64), false) << (c & 63) : 0;
      return (b & ~field) | (a << (c & 63) & field);
    }
    case PRMT: {
      u64 bytes = b << 32 | a, result = 0;
      for (int at = 0; at < 4; at++) {
        u64 pick = c >> 4 * at, byte = bytes >> 8 * (pick & 7) & 255;
        result |= (pick & 8 ? (byte >> 7) * 255 : byte) << 8 * at;
      }
      return result;
    }
    case POPC: return __builtin_popcountll(a);
    case CLZ: return a ? __builtin_clzll(a) - (64 - bits) : bits;
    case BFIND: return !a ? ~0u : in.mode ? __builtin_clzll(a) - (64 - bits) : 63 - __builtin_clzll(a);
    case BREV: {
      u64 result = 0;
      for (int at = 0; at < bits; at++) result = result << 1 | (a >> at & 1);
      return result;
    }
    case PACK: return fit(raw_a, bits / 2, false) | raw_b << bits / 2;
    case HIGH: return a >> bits / 2;
    case I2F: {
      u64 whole = fit(raw_a, in.from_bits, in.from_signed);
      if (bits == 32) return from_real(in.from_signed ? float(i64(whole)) : float(whole), 32);
      return from_real(in.from_signed ? double(i64(whole)) : double(whole), 64);
    }
    case F2I: return u64(i64(to_real(raw_a, in.from_bits)));
    case F2F: return from_real(to_real(raw_a, in.from_bits), bits);
    // A double has over twice the digits, so rounding these twice gives the single's own result.
    case SQRT: return from_real(std::sqrt(to_real(raw_a, bits)), bits);
    default: return from_real(to_real(raw_a, bits) / to_real(raw_b, bits), bits);
  }
}

// `values` holds each register for 32 lanes.
template <int op>
void compute_lanes(const Instruction &given, u64 *values, u32 mask) {
  const Instruction in = given;
  for (u32 left = mask; left; left &= left - 1) {
    u64 *lane = values + __builtin_ctz(left);
    lane[in.d * 32] =
        compute<op>(in, lane[in.a * 32], lane[in.b * 32], lane[in.c * 32], lane[in.e * 32]);
  }
}

template <int... ops>
constexpr auto by_op(std::integer_sequence<int, ops...>) {
  return std::array{compute_lanes<ops>...};
}
constexpr auto ARITHMETIC = by_op(std::make_integer_sequence<int, LD>());
