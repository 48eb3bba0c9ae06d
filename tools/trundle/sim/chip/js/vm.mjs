// Reads MicroPython's own structures out of RAM, so that measuring costs the chip nothing.
// A UF2 has no symbols: each structure is found by its shape.

import { RAM, RAM_BYTES, byte, bytes, half, inFlash, inRam, offset, word } from './memory.mjs';

const BLOCK_BYTES = 16;
const [HEAD, TAIL] = [1, 2];
const STATICS_END = RAM + (48 << 10);
const FREE_BLOCKS = Uint8Array.from(
  { length: 256 },
  (_, entry) => [0, 2, 4, 6].filter((shift) => ((entry >> shift) & 3) === 0).length,
);
const isPointer = (address) => (address & 3) === 0 && (inRam(address) || inFlash(address));

export class Heap {
  /** The heap, or null before MicroPython has made it. */
  static find() {
    for (let at = RAM; at < STATICS_END; at += 4) {
      const [table, entries] = [word(at), word(at + 4)];
      if (!inRam(table) || entries < 1024 || entries > RAM_BYTES / 64) continue;
      for (const pool of [at + 12, at + 16]) {
        const fits = word(pool + 4) - word(pool) === entries * 4 * BLOCK_BYTES;
        if (fits && word(pool) > table) return new Heap(table, entries, pool);
      }
    }
    return null;
  }

  constructor(table, entries, pool) {
    this.table = bytes.subarray(offset(table), offset(table) + entries);
    this.start = word(pool);
    this.counter = pool + 152; // gc_alloc_amount, past the marking stack
  }

  /** As gc.mem_free(): garbage that has not been collected is not free. */
  get freeBytes() {
    let blocks = 0;
    for (let i = 0; i < this.table.length; i++) blocks += FREE_BLOCKS[this.table[i]];
    return blocks * BLOCK_BYTES;
  }

  /** The size of the allocation that starts at an address; 0 if none does. */
  sizeOf(address) {
    const first = (address - this.start) / BLOCK_BYTES;
    const kind = (block) => (this.table[block >> 2] >> (2 * (block & 3))) & 3;
    if (!Number.isInteger(first) || first < 0 || kind(first) !== HEAD) return 0;
    let blocks = 1;
    while (kind(first + blocks) === TAIL) blocks++;
    return blocks * BLOCK_BYTES;
  }

  get bytesSinceCollection() {
    return word(this.counter) * BLOCK_BYTES;
  }
}

/** Whether `state` looks like the argument of mp_execute_bytecode. */
export function isCodeState(state, heap) {
  if (!inRam(state) || state & 3) return false;
  const [fun, ip, top] = [word(state), word(state + 4), word(state + 8)];
  if (!isPointer(fun) || fun < heap.start || top !== state + 16) return false;
  return ip === prelude(codeOf(fun)).opcodes; // at its start, with nothing on its stack
}

function prelude(code) {
  while (byte(code++) & 0x80); // the signature
  let size = 0;
  for (let n = 0, more = true; more; n++) {
    size += ((byte(code) & 1) << n) + (((byte(code) >> 1) & 0x3f) << (6 * n));
    more = byte(code++) & 0x80;
  }
  return { name: code, opcodes: code + size };
}

export const contextOf = (fun) => word(fun + 4);
export const codeOf = (fun) => word(fun + 12);

/** "nav.map.grid:Grid.mark", for a function object. */
export function functionName(fun, native) {
  const context = contextOf(fun);
  const globals = new Map(entries(word(context + 4)));
  const module = text(globals.get('__name__'));
  for (const [name, value] of globals) {
    if (value === fun) return `${module}:${name}`;
  }
  for (const [name, value] of globals) {
    for (const [method, member] of classEntries(value)) {
      if (member === fun) return `${module}:${name}.${method}`;
    }
  }
  return `${module}:${native ? '<native>' : ownName(codeOf(fun), word(context + 8))}`;
}

/** For a function that no module or class holds, such as a closure. */
function ownName(code, nameTable) {
  let [at, index] = [prelude(code).name, 0];
  do index = (index << 7) | (byte(at) & 0x7f);
  while (byte(at++) & 0x80);
  return qstr(half(nameTable + 2 * index));
}

function* entries(dict) {
  const [size, table] = [word(dict + 8), word(dict + 12)];
  for (let slot = table; slot < table + 8 * size; slot += 8) {
    if ((word(slot) & 7) === 2) yield [qstr(word(slot) >> 3), word(slot + 4)];
  }
}

function classEntries(type) {
  const isClass = inRam(type) && isPointer(type) && word(word(type)) === word(type);
  const slot = isClass && byte(type + 19); // slot_index_locals_dict
  return slot ? entries(word(type + 16 + 4 * slot)) : [];
}

const text = (object) => ((object & 7) === 2 ? qstr(object >> 3) : '?');

let poolRoot = 0; // the address of MP_STATE_VM(last_pool)

function qstr(id) {
  poolRoot ||= findPoolRoot();
  let pool = word(poolRoot);
  while (pool && id < firstId(pool)) pool = word(pool);
  const start = offset(word(pool + 24 + 4 * (id - firstId(pool))));
  return Buffer.from(bytes.subarray(start, bytes.indexOf(0, start))).toString();
}

const firstId = (pool) => word(pool + 4) & 0x7fffffff;

function findPoolRoot() {
  const isPool = (pool) => {
    if (!isPointer(pool)) return false;
    const before = word(pool);
    if (before === 0) return firstId(pool) === 0 && word(pool + 12) > 0;
    const follows = isPointer(before) && firstId(before) < firstId(pool);
    return follows && firstId(before) + word(before + 12) === firstId(pool) && isPool(before);
  };
  for (let at = RAM; at < STATICS_END; at += 4) {
    if (isPool(word(at)) && firstId(word(at)) > 0) return at;
  }
  throw new Error("cannot find MicroPython's names in this UF2");
}
