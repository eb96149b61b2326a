"""What a bot that reads the market is given."""

import logging
from dataclasses import dataclass
from random import Random

from spreadpit import Client, Controls

log = logging.getLogger("spreadpit.bot")


@dataclass(frozen=True)
class Bot:
    """A logged-on client, the HTTP API for reading the market, and the source of all the bot's choices."""

    client: Client
    controls: Controls
    random: Random
