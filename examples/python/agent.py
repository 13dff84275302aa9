"""An airline agent on stock grpcio, made from slotbook.proto alone. docs/protocol.md explains what it does.

It sends a flex offer in which a minute of delay counts for more on a longer flight, and then follows the ledger
and says where its flights are whenever they move.

    pip install grpcio grpcio-tools
    SLOTBOOK_SERVER=http://127.0.0.1:7400 SLOTBOOK_TOKEN=sb_... python examples/python/agent.py SFO

An https:// server is checked against the certificate in the file SLOTBOOK_CA, or else against gRPC's usual roots.
"""

import ipaddress
import os
import queue
import sys
import time
import uuid
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import grpc

sys.path.append(str(Path(__file__).resolve().parents[2] / "proto"))
pb, services = grpc.protos_and_services("slotbook/v1/slotbook.proto")


class Agent:
    def __init__(self, airport: str) -> None:
        self.airport = airport
        self.airline = ""
        self.cursor: Any = None  # the last entry seen
        self.pending: dict[str, Any] = {}  # unanswered requests, by id: three at most
        self.outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.times: dict[str, int] = {}

    def send(self, **body: Any) -> None:
        request = pb.Request(id=str(uuid.uuid4()), **body)
        self.pending[request.id] = request
        self.outbox.put(request)

    def look(self) -> None:
        """Asks for the slots. A reply comes after the entries that it reflects, so one such request is enough."""
        if not any(request.HasField("slots") for request in self.pending.values()):
            self.send(slots=pb.SlotsQuery(airport=self.airport))

    def on_slots(self, rows: list[Any]) -> None:
        mine = [row for row in rows if row.owner == self.airline and row.state == pb.SLOT_STATE_FILLED]
        if mine and not self.times:
            flex = pb.FlexRequest(airport=self.airport)
            for row in mine:
                curve = pb.Curve(times=[row.scheduled, row.scheduled + 60], points=[0, row.time - row.departure])
                flex.flights.add(flight=row.flight, curve=curve)
            self.send(flex=flex)
        for row in mine:
            if self.times.get(row.flight, row.time) != row.time:
                print(f"{row.flight} moves {row.time - self.times[row.flight]:+} min, to {row.slot}", flush=True)
            self.times[row.flight] = row.time

    def stream(self, exchange: Any, token: str) -> None:
        """One connection. It resumes the feed, and sends again what is unanswered: each id acts once."""
        self.outbox = queue.SimpleQueue()
        hello = pb.Hello(resume=self.cursor) if self.cursor else pb.Hello(snapshot=pb.Empty())
        for request in [pb.Request(hello=hello), *self.pending.values()]:
            self.outbox.put(request)
        for response in exchange.Airline(iter(self.outbox.get, None), metadata=[("authorization", f"Bearer {token}")]):
            if response.HasField("welcome"):
                self.airline, self.cursor = response.welcome.airline, self.cursor or response.welcome.head
                self.look()
            for entry in response.entries.entries:
                self.cursor = pb.Cursor(sequence=entry.sequence, link=entry.link)
                if entry.public_part:
                    self.look()
            if self.pending.pop(response.reply.id, None):
                if response.reply.HasField("slots"):
                    self.on_slots(response.reply.slots.slots)
                elif response.reply.HasField("refusal"):
                    print(f"refused: {response.reply.refusal.message}", file=sys.stderr)
                else:
                    print(f"flex offer {response.reply.done.offer} stands", flush=True)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def dial(server: str) -> Any:
    url, options = urlsplit(server), [("grpc.max_receive_message_length", 64 << 20)]
    if url.scheme == "https":
        ca = os.environ.get("SLOTBOOK_CA")
        return grpc.secure_channel(
            url.netloc, grpc.ssl_channel_credentials(Path(ca).read_bytes() if ca else None), options
        )
    if url.scheme != "http" or not is_loopback(url.hostname or ""):
        sys.exit(
            "SLOTBOOK_SERVER must be https://, or http:// on loopback; else the token would cross the network in the clear"
        )
    return grpc.insecure_channel(url.netloc, options)


def main(airport: str) -> None:
    channel, agent = dial(os.environ["SLOTBOOK_SERVER"]), Agent(airport)
    while True:
        try:
            agent.stream(services.ExchangeStub(channel), os.environ["SLOTBOOK_TOKEN"])
        except grpc.RpcError as error:
            if error.code() != grpc.StatusCode.UNAVAILABLE:
                sys.exit(f"turned away: {error.details()}")
            print(f"trying again: {error.details()}", file=sys.stderr)
        finally:
            agent.outbox.put(None)
        time.sleep(1)


if __name__ == "__main__":
    main(sys.argv[1])
