// rp2040js cannot write its flash, so the boot ROM's flash routines are replaced.

import { flash, half, halves, offset, bytes } from './memory.mjs';

const ERASE_NS_PER_BYTE = 45e6 / 4096; // typical times of the Pico's W25Q16JV
const PROGRAM_NS_PER_BYTE = 0.4e6 / 256;
const [ERASE, PROGRAM] = [0xe1, 0xe2];
const [BREAKPOINT, RETURN] = [0xbe00, 0x4770];
const FUNCTION_TABLE = 0x14;

export function patchBootRom() {
  const patches = {
    RE: [BREAKPOINT | ERASE, RETURN],
    RP: [BREAKPOINT | PROGRAM, RETURN],
    IF: [RETURN], // these four only set up the flash's bus and cache
    EX: [RETURN],
    FC: [RETURN],
    CX: [RETURN],
  };
  for (let entry = half(FUNCTION_TABLE); half(entry); entry += 4) {
    const patch = patches[String.fromCharCode(bytes[entry], bytes[entry + 1])];
    if (patch) halves.set(patch, half(entry + 2) >> 1);
  }
}

/** Does the work of a patched routine and returns its nanoseconds; null for any other break. */
export function serveBreakpoint(code, [start, second, third]) {
  if (code === ERASE) {
    flash.fill(0xff, start, start + second);
    return second * ERASE_NS_PER_BYTE;
  }
  if (code === PROGRAM) {
    for (let i = 0; i < third; i++) flash[start + i] &= bytes[offset(second + i)];
    return third * PROGRAM_NS_PER_BYTE;
  }
  return null;
}
