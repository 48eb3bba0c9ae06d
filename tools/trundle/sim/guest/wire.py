"""The messages between the robot's process and the world's. Both sides import this file.

The robot's side sends a batch of records, each stamped with its time. The last is a question, and
it waits for the answer: a header of 32-bit words, then the bytes that the header counts.
"""

LENGTH = "<H"  # of the whole batch
RECORD = "<BBqi"  # kind, subject, time in µs, value
RECORD_SIZE = 14

# News. The subject is a pin unless a comment says otherwise.
PWM = 0  # value: the pulse in ns
PIN = 1  # value: 0, 1, or -1 for not driven
FEED = 2  # value: the watchdog's time-out in µs
FIFO_TAKEN = 3  # value: bytes of the IMU's FIFO that were read from the last answer's copy
BAUD = 4  # subject: a device's port; value: the rate at which its UART has been opened
DUTY = 5  # of a bridge's input; value: 0 to 65535
FREEZE = 6  # its PWM has stopped
SERIAL = 7  # subject: the port; value: how many bytes follow
# Questions.
SYNC = 8  # value: how long the robot has just slept, in µs
I2C = 9  # subject: the address; value: bytes to read << 16 | bytes that follow
READ_PIN = 10
NOISE = 11  # answered with NOISE_SAMPLES 16-bit words
# Last words.
EXIT = 12
RESET = 13
SOFT_RESET = 14

UART = 0
USB = 1  # only under CPython: MicroPython's USB port is its real stdin and stdout
DEVICE = 2  # the UART of a Create or a lidar; the next is the lidar's on a robot with both

# The answer's words. After these come the levels of the analog sources, as many as there are.
ALARM = 0
STALL_US = 1  # time lost to a write that the host did not read
EDGES = 2  # words that follow, each (µs from the question's time) << 4 | sonar << 1 | level
RESULT = 3  # an error number, or a pin's level
FIFO_BYTES = 4  # -1: there is no copy, so ask
UART_BYTES = 5
USB_BYTES = 6
DATA_BYTES = 7
DEVICE_BYTES = 8  # the second device's are in the upper half
TILT = 9  # the accelerometer's X and Y registers
UP = 10  # and its Z
BUTTON = 11  # 1 while it is closed
COUNTS = 12  # of four encoders
LEVELS = 16
EDGE_BITS = 4

CTRL_C = 1
EXCEPTION = 2
MEMORY_ERROR = 3

NOISE_SAMPLES = 2048
MOST_BYTES = 256  # of the FIFO's copy, and from a serial port, in one answer
MOST_DEVICE_BYTES = 1024
