"""All that touches the world: FIX, sockets, the journal, HTTP and the test harness."""
