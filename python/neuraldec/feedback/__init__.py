"""A feedback code's link: the forward path is the caller's, and feedback returns over ZeroMQ."""

from neuraldec.feedback.receiver import Delivery, Receiver
from neuraldec.feedback.sockets import DEFAULT_ENDPOINT, make_keys
from neuraldec.feedback.transmitter import Transmitter

__all__ = ["DEFAULT_ENDPOINT", "Delivery", "Receiver", "Transmitter", "make_keys"]
