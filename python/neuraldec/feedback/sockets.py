"""Opens the link's ZeroMQ sockets, and keeps them off other networks unless they have keys."""

import ipaddress
import os
import re
import weakref
from contextlib import ExitStack
from pathlib import Path

import zmq
import zmq.auth
from zmq.auth.thread import ThreadAuthenticator
from zmq.utils.monitor import recv_monitor_message

from neuraldec.feedback.wire import MOST_BYTES

DEFAULT_ENDPOINT = "tcp://127.0.0.1:5557"
LINGER_MS = 150
ROLES = ("encoder", "decoder")
_HANDSHAKES = (
    zmq.EVENT_HANDSHAKE_SUCCEEDED
    | zmq.EVENT_HANDSHAKE_FAILED_AUTH
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
)


def make_keys(folder: str | os.PathLike[str]) -> None:
    """Writes ROLE.key and ROLE.key_secret for both ends."""
    path = Path(folder).expanduser()
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    if any(path.glob("*coder.key*")):
        raise FileExistsError(f"{path} already holds keys")
    for role in ROLES:
        (path / f"{role}.key_secret").touch(0o600)
        zmq.auth.create_certificates(path, role)


def _is_local(endpoint: str) -> bool:
    tcp = re.fullmatch(r"tcp://\[?([^;]+?)\]?:(\d{1,5})", endpoint)
    if endpoint.startswith("ipc://"):
        return True
    if not tcp or not 0 < int(tcp[2]) < 65536:
        raise ValueError(f"an endpoint is tcp://HOST:PORT or ipc://PATH, not {endpoint!r}")
    try:
        return ipaddress.ip_address(tcp[1]).is_loopback
    except ValueError:
        return tcp[1] == "localhost"


class _OnlyKey:
    def __init__(self, key: bytes) -> None:
        self.key = key

    def callback(self, domain: str, key: bytes) -> bool:
        return key == self.key


class Endpoint:
    """The decoder binds a ROUTER, and the encoder connects a DEALER.

    `keys` is a folder with this end's secret key and the other end's public one.
    """

    socket: zmq.Socket

    def __init__(self, role: str, address: str, keys: str | os.PathLike[str] | None) -> None:
        if not _is_local(address) and not keys:
            raise ValueError(
                f"{address} reaches beyond this machine, so it needs CURVE keys: run "
                "`neuraldec keygen FOLDER`, and give keys=FOLDER at both ends"
            )
        self.binds = role == "decoder"
        self._closer: weakref.finalize | None = None
        self.address = address.replace("//localhost:", "//127.0.0.1:")
        self._keys = self._load_keys(Path(keys).expanduser(), role) if keys else None

    @staticmethod
    def _load_keys(folder: Path, role: str) -> tuple[bytes, bytes, bytes]:
        own, peer = folder / f"{role}.key_secret", folder / f"{ROLES[role == 'encoder']}.key"
        public, secret = zmq.auth.load_certificate(own)
        if secret is None:
            raise ValueError(f"{own} holds no secret key")
        return public, secret, zmq.auth.load_certificate(peer)[0]

    def open(self) -> None:
        context, resources = zmq.Context(), ExitStack()
        # Left to the collector, a context may end before its socket, and wait for it for ever.
        self._closer = weakref.finalize(self, resources.close)
        resources.callback(context.term)
        self.socket = socket = context.socket(zmq.ROUTER if self.binds else zmq.DEALER)
        resources.callback(socket.close)
        socket.linger, socket.maxmsgsize, socket.ipv6 = LINGER_MS, MOST_BYTES, "[" in self.address
        socket.rcvhwm = 256  # with the cap on size, this bounds what a peer can make us hold
        # A host that vanishes without closing its connection is noticed, and then redialled.
        socket.heartbeat_ivl, socket.heartbeat_timeout = 1000, 5000
        socket.monitor("inproc://handshakes", _HANDSHAKES)
        self._handshakes = context.socket(zmq.PAIR)
        self._handshakes.rcvhwm = 0  # a full monitor would block all of ZeroMQ
        self._handshakes.connect("inproc://handshakes")
        resources.callback(self._handshakes.close, 0)
        resources.callback(socket.disable_monitor)
        try:
            if self._keys:
                socket.curve_publickey, socket.curve_secretkey, peer = self._keys
                if self.binds:
                    authenticator = ThreadAuthenticator(context)
                    authenticator.start()
                    resources.callback(authenticator.stop)
                    authenticator.configure_curve_callback("*", _OnlyKey(peer))
                    socket.curve_server = True
                else:
                    socket.curve_serverkey = peer
            if self.binds:
                socket.bind(self.address)
            else:
                socket.immediate = True  # nothing stale is queued for a peer that is not there
                socket.connect(self.address)
        except zmq.ZMQError as error:
            self.close()
            raise OSError(f"cannot open the feedback link at {self.address}: {error}") from None

    def failed_handshake(self) -> str | None:
        """Why the last handshake since the previous call failed, if it did."""
        event = None
        while self._handshakes.poll(0):
            event = recv_monitor_message(self._handshakes)["event"]
        if event in (None, zmq.EVENT_HANDSHAKE_SUCCEEDED):
            return None
        if event == zmq.EVENT_HANDSHAKE_FAILED_AUTH:
            return "the CURVE keys differ: the decoder's encoder.key is not this encoder's"
        if self._keys:
            return "the handshake failed: the other end has other CURVE keys, or none"
        return "the handshake failed: the other end uses CURVE keys, or is another program"

    @property
    def is_open(self) -> bool:
        return self._closer is not None and self._closer.alive

    def close(self) -> None:
        if self._closer:
            self._closer()
