// The far ends of the chip's USB port and of its UARTs, with the waits that real ones cause.

const UART_FLAGS = 0x18;
const [TX_EMPTY, TX_FULL, BUSY] = [1 << 7, 1 << 5, 1 << 3];
const TX_INTERRUPT = 1 << 5;
const [FIFO_BYTES, FIFO_LOW_BYTES] = [32, 4];
const [USB_FRAME, USB_STATUS] = [0x48, 0x50];
const [SUSPENDED, RESUMED] = [1 << 4, 1 << 11];
const SUSPEND_NS = 3e6; // with no frame for so long, the controller says so

export class UsbHost {
  #held = [];
  #deaf = false;
  #asleepNs = null;
  received = [];

  constructor(mcu, USBCDC) {
    const usb = mcu.usbCtrl;
    const cdc = (this.cdc = new USBCDC(usb));
    const unlessDeaf = (action) => (this.#deaf ? this.#held.push(action) : action());
    cdc.onSerialData = (data) => unlessDeaf(() => this.received.push(...data));
    const acknowledge = usb.indicateBufferReady.bind(usb);
    usb.indicateBufferReady = (endpoint, out) => {
      if (out || endpoint !== cdc.inEndpoint) acknowledge(endpoint, out);
      else unlessDeaf(() => acknowledge(endpoint, out));
    };

    this.clock = mcu.clock;
    const [read, write] = [usb.readUint32.bind(usb), usb.writeUint32.bind(usb)];
    const frame = () => Math.floor((this.#asleepNs ?? mcu.clock.nanos) / 1e6) & 0x7ff;
    usb.readUint32 = (register) => (register === USB_FRAME ? frame() : read(register));
    usb.writeUint32 = (register, value) => {
      if (register === USB_STATUS) usb.sieStatus &= ~(usb.rawWriteValue & SUSPENDED);
      write(register, value);
    };
    this.signal = (bit) => {
      usb.sieStatus |= bit;
      usb.sieStatusUpdated();
    };
    this.suspend = mcu.clock.createAlarm(() => this.signal(SUSPENDED));
  }

  /** A host that sleeps or is unplugged sends no frames, which the chip takes for a suspend. */
  set asleep(asleep) {
    if (asleep === (this.#asleepNs !== null)) return;
    this.#asleepNs = asleep ? this.clock.nanos : null;
    if (asleep) {
      this.suspend.schedule(SUSPEND_NS);
    } else {
      this.suspend.cancel();
      this.signal(RESUMED);
    }
  }

  /** A deaf host takes no packet, so the chip's buffer fills. */
  set deaf(deaf) {
    this.#deaf = deaf;
    if (!deaf) for (const action of this.#held.splice(0)) action();
  }

  get room() {
    const { initialized, txFIFO } = this.cdc;
    return initialized ? txFIFO.size - txFIFO.itemCount : 0;
  }

  send(data) {
    if (data.length === 0) return;
    // All but the last byte go round the call that would send a packet of one.
    for (const value of data.subarray(0, -1)) this.cdc.txFIFO.push(value);
    this.cdc.sendSerialByte(data.at(-1));
  }
}

/** rp2040js sends a byte in no time. This gives its UART a FIFO that drains at the baud rate. */
export class UartPeer {
  #sending = [];
  #arriving = [];
  received = [];

  onBurst = () => {};

  /** With a `baud`, nothing passes unless the chip's rate is within 3 % of it. */
  constructor(mcu, index, baud = 0) {
    const uart = (this.uart = mcu.uart[index]);
    this.inTune = () => !baud || Math.abs(uart.baudRate / baud - 1) < 0.03;
    const sending = this.#sending;
    const read = uart.readUint32.bind(uart);
    uart.readUint32 = (register) => {
      if (register !== UART_FLAGS || sending.length === 0) return read(register);
      return (read(register) & ~TX_EMPTY) | BUSY | (sending.length >= FIFO_BYTES ? TX_FULL : 0);
    };
    uart.checkInterrupts = () =>
      mcu.setInterrupt(uart.irq, !!(uart.interruptStatus & uart.interruptMask));
    const sent = mcu.clock.createAlarm(() => {
      const value = sending.shift();
      if (this.inTune()) this.received.push(value);
      if (sending.length) sent.schedule(this.#byteNs);
      if (sending.length === FIFO_LOW_BYTES) {
        uart.interruptStatus |= TX_INTERRUPT;
        uart.checkInterrupts();
      }
    });
    uart.onByte = (value) => {
      if (sending.push(value) > 1) return;
      sent.schedule(this.#byteNs);
      this.onBurst();
    };
    this.arrived = mcu.clock.createAlarm(() => {
      uart.feedByte(this.#arriving.shift());
      if (this.#arriving.length) this.arrived.schedule(this.#byteNs);
    });
  }

  get #byteNs() {
    return 10e9 / this.uart.baudRate;
  }

  send(data) {
    if (data.length === 0 || !this.uart.enabled || !this.inTune()) return;
    if (this.#arriving.length === 0) this.arrived.schedule(this.#byteNs);
    this.#arriving.push(...data);
  }
}
