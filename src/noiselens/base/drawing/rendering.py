"""Render a page's pictures side by side. Matplotlib draws on one core, so each share gets a process."""

import multiprocessing
from collections.abc import Sequence
from multiprocessing.connection import Connection

from noiselens.base.drawing.parts import Picture


def data_urls(pictures: Sequence[Picture], processes: int = 1) -> dict[Picture, str]:
    """A fork has the figures already, and sends back only their text."""
    ordered = sorted(pictures, key=lambda picture: -len(picture.figure.axes))
    own, *shares = (ordered[n::processes] for n in range(max(1, min(processes, len(ordered)))))
    context, helpers = multiprocessing.get_context("fork"), []
    for share in shares:
        receiver, sender = context.Pipe(duplex=False)
        context.Process(target=_send, args=(share, receiver, sender), daemon=True).start()
        sender.close()
        helpers.append((share, receiver))
    urls = {picture: picture.data_url for picture in own}
    for share, receiver in helpers:
        with receiver:
            try:
                urls |= zip(share, receiver.recv())
            except EOFError:  # it failed, and this process will meet the same fault
                urls |= {picture: picture.data_url for picture in share}
    return urls


def _send(pictures: Sequence[Picture], receiver: Connection, sender: Connection) -> None:
    receiver.close()  # or this process would wait for ever, were the reader killed
    sender.send([picture.data_url for picture in pictures])
