"""Runs its argument as the body of a coroutine with a `client`, and then stays to the end of the day."""

import asyncio
import os
import sys
import textwrap

import spreadpit


async def main():
    names = {name: getattr(spreadpit, name) for name in spreadpit.__all__} | {"os": os}
    exec(f"async def script(client):\n{textwrap.indent(textwrap.dedent(sys.argv[1]), ' ')}", names)
    async with spreadpit.Client(os.environ["SPREADPIT_SESSION"]) as client:
        await names["script"](client)
        await asyncio.Event().wait()


asyncio.run(main())
