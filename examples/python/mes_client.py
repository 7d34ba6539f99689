"""An MES in miniature: submits orders, then plays every station until all of them are complete.

Every call is safe to repeat and every stream can be resumed, so the daemon may restart at any time.
README.md in this folder says how to run it.
"""

import argparse
import asyncio
import os
import random
import sys
import time
from collections.abc import Awaitable, Callable
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import TypeVar

import grpc
from grpc.aio import AioRpcError, Channel

from batchline.v1.dispatch_service_pb2 import ReportProgressRequest, WatchDispatchRequest
from batchline.v1.dispatch_service_pb2_grpc import DispatchServiceStub
from batchline.v1.event_pb2 import EventKind
from batchline.v1.order_pb2 import Order
from batchline.v1.order_service_pb2 import ListOrdersRequest, SubmitOrdersRequest, WatchOrdersRequest
from batchline.v1.order_service_pb2_grpc import OrderServiceStub
from batchline.v1.plan_pb2 import Batch, Step
from batchline.v1.plant_service_pb2 import GetPlantRequest
from batchline.v1.plant_service_pb2_grpc import PlantServiceStub

T = TypeVar("T")

CALL_SECONDS = 10
RETRY_SECONDS = 0.2
ORDERS_PER_CALL = 500
TRANSIENT = {grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED, grpc.StatusCode.CANCELLED}
CHANNEL_OPTIONS = [
    ("grpc.initial_reconnect_backoff_ms", 200),
    ("grpc.max_reconnect_backoff_ms", 2000),
    ("grpc.keepalive_time_ms", 20_000),
]

# The steps that each kind of station reports, each with the step that must have come before it.
Steps = dict[int, int | None]
LINE: Steps = {Step.STEP_EXTRUSION_STARTED: None, Step.STEP_EXTRUSION_FINISHED: Step.STEP_EXTRUSION_STARTED}
TRUCK: Steps = {
    Step.STEP_DEPARTED: Step.STEP_EXTRUSION_FINISHED,
    Step.STEP_ARRIVED: Step.STEP_DEPARTED,
    Step.STEP_TRUCK_RETURNED: Step.STEP_ARRIVED,
}
OVEN: Steps = {Step.STEP_AGING_STARTED: Step.STEP_ARRIVED, Step.STEP_AGING_FINISHED: Step.STEP_AGING_STARTED}


async def retrying(call: Callable[[], Awaitable[T]]) -> T:
    """Repeats a call until the daemon has either done it or refused it."""
    warned = False
    while True:
        try:
            return await call()
        except AioRpcError as error:
            if error.code() not in TRANSIENT:
                raise
            if not warned:
                print(f"retrying after {error.code().name}: {error.details()}", file=sys.stderr)
            warned = True
            await asyncio.sleep(RETRY_SECONDS)


def make_orders(count: int, prefix: str, seed: int) -> list[Order]:
    """Extrusion times are uniform from 1 to 15 minutes, as in the experiments of Pei et al."""
    draw = random.Random(seed)
    orders = [Order(id=f"{prefix}-{number}") for number in range(1, count + 1)]
    for order in orders:
        order.extrusion_time.FromTimedelta(timedelta(seconds=draw.randint(60, 900)))
    return orders


async def submit(channel: Channel, orders: list[Order]) -> None:
    service = OrderServiceStub(channel)
    for first in range(0, len(orders), ORDERS_PER_CALL):
        request = SubmitOrdersRequest(orders=orders[first : first + ORDERS_PER_CALL])
        await retrying(partial(service.SubmitOrders, request, timeout=CALL_SECONDS))
    print(f"submitted {len(orders)} orders")


def is_ready(batch: Batch, steps: Steps) -> bool:
    """Whether the batch's next step is one of these, and waits for no other station."""
    taken = {None, *(fact.step for fact in batch.progress)}
    return batch.next_step in steps and steps[batch.next_step] in taken


async def play_station(channel: Channel, station: str, steps: Steps, step_seconds: float) -> None:
    """Takes each step as soon as it can be taken, where a real station would wait for its time."""
    service = DispatchServiceStub(channel)

    async def report(batch: Batch) -> None:
        await asyncio.sleep(step_seconds)
        request = ReportProgressRequest(batch_id=batch.id, step=batch.next_step)
        try:
            await retrying(partial(service.ReportProgress, request, timeout=CALL_SECONDS))
        except AioRpcError as error:
            if error.code() != grpc.StatusCode.ABORTED:
                raise
            print(f"{station}: {error.details()}")  # The batch was replaced, and a new list is on its way.
        else:
            print(f"{station}: {batch.id} {Step.Name(batch.next_step)} ({len(batch.order_ids)} orders)")

    async def follow() -> None:
        reported = None
        async for dispatch in service.WatchDispatch(WatchDispatchRequest(station=station, max_batches=1)):
            for batch in dispatch.batches:
                if is_ready(batch, steps) and reported != (batch.id, batch.next_step):
                    await report(batch)
                    reported = (batch.id, batch.next_step)

    while True:
        await retrying(follow)
        await asyncio.sleep(RETRY_SECONDS)


async def await_completion(channel: Channel, order_ids: set[str], revision: int) -> None:
    """Follows the log from `revision`. A real MES would store the revision along with its own changes."""
    service = OrderServiceStub(channel)
    waiting = set(order_ids)

    async def follow() -> None:
        nonlocal revision
        async for news in service.WatchOrders(WatchOrdersRequest(after_revision=revision)):
            for event in news.events:
                if event.revision != revision + 1:
                    raise RuntimeError(f"the log went from revision {revision} to {event.revision}")
                revision = event.revision
                if event.kind == EventKind.EVENT_KIND_ORDER_COMPLETED:
                    waiting.discard(event.order_id)
            if not waiting:
                return

    while waiting:
        await retrying(follow)


def connect(options: argparse.Namespace) -> Channel:
    """Uses TLS if there is a CA. Without one, gRPC sends a token only to this machine."""
    token = options.token_file.read_text().strip() if options.token_file else os.getenv("BATCHLINE_TOKEN")
    if options.ca:
        files = (options.ca, options.cert_key, options.cert)
        credentials = grpc.ssl_channel_credentials(*(file.read_bytes() if file else None for file in files))
    elif token:
        credentials = grpc.local_channel_credentials()
    else:
        return grpc.aio.insecure_channel(options.server, CHANNEL_OPTIONS)
    if token:
        bearer = grpc.access_token_call_credentials(token)
        credentials = grpc.composite_channel_credentials(credentials, bearer)
    return grpc.aio.secure_channel(options.server, credentials, CHANNEL_OPTIONS)


async def run(options: argparse.Namespace, orders: list[Order]) -> None:
    step_seconds = options.step_seconds
    async with connect(options) as channel, asyncio.TaskGroup() as tasks:
        get_plant = partial(PlantServiceStub(channel).GetPlant, GetPlantRequest(), timeout=CALL_SECONDS)
        plant = (await retrying(get_plant)).plant
        peek = partial(OrderServiceStub(channel).ListOrders, ListOrdersRequest(page_size=1))
        revision = (await retrying(peek)).revision

        await submit(channel, orders)
        stations = [(line.id, LINE) for line in plant.lines]
        stations += [(truck.id, TRUCK) for truck in plant.trucks]
        stations += [(oven.id, OVEN) for oven in plant.ovens]
        players = [tasks.create_task(play_station(channel, *station, step_seconds)) for station in stations]
        await await_completion(channel, {order.id for order in orders}, revision)
        for player in players:
            player.cancel()
    print(f"all {len(orders)} orders are complete")


def main() -> None:
    parser = argparse.ArgumentParser(description="Submits orders to batchline and plays its stations.")
    parser.add_argument("--server", default=os.environ.get("BATCHLINE_SERVER", "127.0.0.1:50051"))
    for name in ("ca", "cert", "cert-key", "token-file"):
        variable = f"BATCHLINE_{name.upper().replace('-', '_')}"
        parser.add_argument(f"--{name}", type=Path, default=os.getenv(variable), help=f"or ${variable}")
    parser.add_argument("--orders", type=int, default=50, help="how many orders to submit")
    parser.add_argument("--seed", type=int, default=1, help="of the extrusion times")
    parser.add_argument("--step-seconds", type=float, default=0, help="how long each step takes")
    parser.add_argument("--timeout", type=float, default=300, help="seconds after which to give up")
    options = parser.parse_args()

    orders = make_orders(options.orders, f"MES-{time.time_ns() // 1_000_000}", options.seed)
    try:
        asyncio.run(asyncio.wait_for(run(options, orders), options.timeout))
    except TimeoutError:
        sys.exit(f"gave up after {options.timeout:g} s; is `batchline serve` running at {options.server}?")
    except ExceptionGroup as group:
        if not isinstance(refusal := group.exceptions[0], AioRpcError):
            raise
        sys.exit(f"refused with {refusal.code().name}: {refusal.details()}")


if __name__ == "__main__":
    main()
