// The boot ROM, flash and RAM in one buffer that outlives a reset, so that the fast core can
// reach all three with one test and one index.

export const FLASH = 0x10000000;
export const RAM = 0x20000000;
export const FLASH_BYTES = 2 << 20;
export const RAM_BYTES = 768 << 10; // an RP2040's 264 kB, and room above for an RP2350's heap

const buffer = new ArrayBuffer(8 << 20);
export const bytes = new Uint8Array(buffer);
export const halves = new Uint16Array(buffer);
export const words = new Int32Array(buffer);

/** An address with none of these bits is plain memory, and `offset` finds it. */
export const DEVICE_BITS = 0xcfe00000 | 0;
export const offset = (address) => ((address >> 7) & 0x600000) | (address & 0x1fffff);

export const flash = new Uint8Array(buffer, offset(FLASH), FLASH_BYTES);
export const byte = (address) => bytes[offset(address)];
export const half = (address) => halves[offset(address) >> 1];
export const word = (address) => words[offset(address) >> 2];
export const inRam = (address) => address >= RAM && address < RAM + RAM_BYTES;
export const inFlash = (address) => address >= FLASH && address < FLASH + FLASH_BYTES;

/** Makes an rp2040js chip use this memory in place of its own. */
export function share(mcu) {
  bytes.fill(0, offset(RAM));
  mcu.bootrom = new Uint32Array(buffer, 0, 4096);
  mcu.flash = flash;
  mcu.flash16 = new Uint16Array(buffer, offset(FLASH), FLASH_BYTES / 2);
  mcu.flashView = new DataView(buffer, offset(FLASH), FLASH_BYTES);
  mcu.sram = new Uint8Array(buffer, offset(RAM), RAM_BYTES);
  mcu.sramView = new DataView(buffer, offset(RAM), RAM_BYTES);
}
