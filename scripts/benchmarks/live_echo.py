"""The baseline process: it pulls EEG from LSL and sends a ZeroMQ message for each flagged sample, and no more."""

import sys

import pylsl
import zmq

from decoder.lsl.config import configure_lsl

FLAG = 12345.0


def main() -> None:
    configure_lsl()
    socket = zmq.Context().socket(zmq.PUB)
    port = socket.bind_to_random_port("tcp://127.0.0.1")
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", sys.argv[1])[0], max_buflen=30, recover=False)
    inlet.open_stream()
    print(f"tcp://127.0.0.1:{port}", flush=True)
    while True:
        samples, _ = inlet.pull_chunk(0.02, 512, min_samples=1, as_numpy=True)
        if (samples[:, 0] == FLAG).any():
            socket.send(b"{}")


if __name__ == "__main__":
    main()
