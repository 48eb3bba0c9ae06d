// The RP2040's cache in front of its flash: 16 kB, two ways, lines of 8 bytes. Each half of a line
// is filled alone, so a miss fetches one word. Only the waits are modelled; memory.mjs has the data.

const SETS = 1024;
const CACHED = 0x10; // the top byte of an address that goes through the cache

// A miss is 20 clocks of the flash (address 6, mode 2, dummy 4, data 8) at half the core's rate,
// and about 10 cycles on the bus.
const MISS_CYCLES = 50;

const ways = new Int32Array(2 * SETS); // the line's number, then a valid bit for each half
const state = new Int32Array([1, 0, 0]);
const DICE = 0; // of the generator that picks the way to evict
const FETCHED = 1; // the word that the core holds
const NEXT = 2; // the address that follows the last instruction

export function flush() {
  ways.fill(0);
}

function randomWay() {
  let x = state[DICE]; // xorshift32
  x ^= x << 13;
  x ^= x >>> 17;
  state[DICE] = x ^= x << 5;
  return x & 1;
}

function access(address) {
  const line = address >> 3;
  const valid = 1 << ((address >> 2) & 1);
  const first = 2 * (line & (SETS - 1));
  let way = ways[first] >> 2 === line ? first : first + 1;
  if (ways[way] >> 2 !== line) {
    way = first + randomWay();
    ways[way] = line << 2;
  }
  if (ways[way] & valid) return 0;
  ways[way] |= valid;
  return MISS_CYCLES;
}

/** The cycles that a read of data waits. */
export const read = (address) => (address >> 24 === CACHED ? access(address) : 0);

/** The cycles that the core waits for the halfword at `pc`. Asking twice costs no more. */
export function fetch(pc) {
  const next = state[NEXT];
  state[NEXT] = pc + 2;
  let wait = 0;
  if (pc !== next && pc + 2 !== next) {
    // A branch was taken, and the core had already asked for what follows it.
    if (next >> 2 !== state[FETCHED]) wait = read(next);
    state[FETCHED] = 0;
  }
  if (pc >> 2 === state[FETCHED]) return wait;
  state[FETCHED] = pc >> 2;
  return wait + read(pc);
}

/** Empties the cache, and makes rp2040js's instructions wait for all but their first halfword. */
export function wireCache({ core }) {
  flush();
  const [execute, cyclesIO] = [core.executeInstruction.bind(core), core.cyclesIO.bind(core)];
  core.cyclesIO = (address, write) => cyclesIO(address, write) + (write ? 0 : read(address));
  core.executeInstruction = () => {
    const pc = core.PC & ~1;
    const op = core.readUint16(pc);
    const [isWide, isLdmia] = [op >> 11 >= 29, op >> 11 === 25];
    let wait = isWide ? fetch(pc + 2) : 0;
    if (isLdmia) {
      let address = core.registers[(op >> 8) & 7]; // rp2040js does not call cyclesIO for these
      for (let left = op & 255; left; left &= left - 1, address += 4) wait += read(address);
    }
    return wait + execute();
  };
}
