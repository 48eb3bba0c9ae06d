"""What a UART makes of bytes that were sent at another baud rate."""

_FRAME_BITS = 10  # start, eight of data with the lowest first, and stop
_TOLERANCE = 0.03


def heard_at(baud: int, data: bytes, sent_baud: int, sample_at: float = 0.51) -> bytes:
    """`data` is sent back to back. A byte with a bad stop bit is kept, as most UARTs keep it.

    `sample_at` is where in each of its own bits the receiver looks. At half of the sender's rate,
    the middle falls on an edge, and either side may be seen.
    """
    if abs(sent_baud / baud - 1) < _TOLERANCE:
        return data
    line = [bit for byte in data for bit in (0, *(byte >> i & 1 for i in range(8)), 1)]
    width = sent_baud / baud  # of the receiver's bits, in the sender's
    heard, free_at = bytearray(), 0.0
    for edge in range(len(line)):
        if edge >= free_at and not line[edge] and (not edge or line[edge - 1]):
            times = [edge + (i + sample_at) * width for i in range(_FRAME_BITS)]
            bits = [line[int(t)] if t < len(line) else 1 for t in times]
            if not bits[0]:
                heard.append(sum(bit << i for i, bit in enumerate(bits[1:-1])))
                free_at = times[-1]
    return bytes(heard)
