"""Real mail and webhook servers on loopback. Each is a context manager with an Apprise `url`,
keeps what it got in `messages`, and can be stopped and started again on the same port."""

import email
import email.policy
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller


class _Receiver:
    def __init__(self):
        self.messages = []
        self._server = None
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


class MailReceiver(_Receiver):
    """`messages` are EmailMessage objects, and `recipients` has an address for each copy taken.

    Addresses in `unknown` are refused.
    """

    unknown = ()

    def __init__(self):
        super().__init__()
        self.recipients = []

    @property
    def url(self):
        return f"mailto://127.0.0.1:{self.port}?from=sassched@example.com&to=planner@example.com"

    def start(self):
        self._server = Controller(
            self, "127.0.0.1", self.port, server_hostname="localhost", ready_timeout=120
        )
        self._server.start()

    def stop(self):
        if self._server:
            self._server.stop()
            self._server = None

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        if address in self.unknown:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, _session, envelope):
        self.recipients += envelope.rcpt_tos
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


class WebhookReceiver(_Receiver):
    """`messages` are the accepted JSON payloads, with `title`, `message` and `alert_id`.

    Set `answer` to a function from the payload to an HTTP status to refuse or delay messages. A redirect
    leads to a login page, which answers 200. With a `tls` context, it serves HTTPS.
    """

    def __init__(self, tls=None):
        super().__init__()
        self._tls = tls

    @property
    def url(self):
        return f"json://127.0.0.1:{self.port}/hook"

    def answer(self, _payload):
        return 200

    def start(self):
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                payload = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                if self.path == "/login":
                    return self.do_GET()
                status = receiver.answer(payload)
                if status == 200:
                    receiver.messages.append(payload)
                return self.reply(status)

            def do_GET(self):
                self.reply(200)

            def reply(self, status):
                self.send_response(status)
                if 300 <= status < 400:
                    self.send_header("Location", "/login")
                self.send_header("Content-Length", "0")
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        if self._tls:
            self._server.socket = self._tls.wrap_socket(self._server.socket, server_side=True)
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        if self._server:
            self._server.shutdown()
            self._server.server_close()
            self._server = None
